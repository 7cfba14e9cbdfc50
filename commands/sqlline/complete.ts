import { isFailureOfOne } from '../../src/base/errors.ts';
import type { Context } from '../../src/core/context.ts';
import { type Candidate, type Completions, offer } from '../../src/core/language.ts';
import type { SqlType } from '../../src/query/sql/engine/types.ts';
import { sampledColumns } from '../../src/query/sql/execute.ts';
import { FUNCTION_NAMES } from '../../src/query/sql/functions/all.ts';
import { OPTION_NAMES } from '../../src/query/sql/options.ts';
import type { ResultColumn } from '../../src/query/sql/result.ts';
import { VIEW_SUFFIX } from '../../src/query/sql/sources/parts.ts';
import { backticked, RESERVED, type Token, tokensOf } from '../../src/query/sql/syntax/tokens.ts';
import { isSameName } from '../../src/query/sql/syntax/tree.ts';
import { findWorkspace, placeOf } from '../../src/query/sql/workspaces.ts';
import { isDirectory } from '../../src/storage/files/namespace.ts';
import { BANG_COMMANDS, propertyNamed } from './bang-commands.ts';
import { connected } from './connect.ts';
import { PROPERTIES } from './properties.ts';
import { KEYWORDS } from './syntax.ts';

const BEFORE_TABLE = /^(FROM|JOIN|TABLE|DESCRIBE|VIEW|USE)$/i;

function isSymbol(token: Token | undefined, text: string): boolean {
  return token?.kind === 'symbol' && token.text === text;
}

function isName(token: Token | undefined): token is Token {
  return token?.kind === 'backticked' || (token?.kind === 'word' && !RESERVED.has(token.text.toUpperCase()));
}

function nameCandidate(name: string, isInBackticks: boolean): Candidate {
  const isPlain = !isInBackticks && /^[a-z_]\w*$/i.test(name) && !RESERVED.has(name.toUpperCase());
  return { label: name, text: isPlain ? name : backticked(name), suffix: '' };
}

function bangCandidates([command = '', ...operands]: readonly string[]): Candidate[] {
  if (command === '') return offer(Object.keys(BANG_COMMANDS).map((name) => `!${name}`));
  const [property, value] = command === '!outputformat' ? ['outputformat', ...operands] : operands;
  if (!/^!(set|outputformat)$/.test(command) || value !== undefined) return [];
  if (property === undefined) return offer(Object.keys(PROPERTIES));
  const { completes } = PROPERTIES[propertyNamed(property)].type;
  return typeof completes === 'object' ? offer(completes) : [];
}

function tableCandidates(qualifiers: readonly string[], typed: string, { cluster, session }: Context): Candidate[] {
  const { workspace } = connected(session);
  const folder = typed.slice(1, typed.lastIndexOf('/') + 1);
  const workspaces = typed.startsWith('`') ? [] : [['dfs'], ['root', 'tmp']][qualifiers.length];
  const others = offer(workspaces ?? [], '.');
  if (qualifiers.length === 0 && !workspace) return others;
  const span = { text: '', start: 0, end: 0 };
  const { path } = placeOf({ names: [...qualifiers, folder || '.'], span }, workspace);
  const { namespace } = cluster;
  const entries = namespace.list(namespace.requireDirectory(path)).map((node) => {
    const isFolder = isDirectory(node);
    const name = node.name.endsWith(VIEW_SUFFIX) ? node.name.slice(0, -VIEW_SUFFIX.length) : node.name;
    const label = isFolder ? `${name}/` : name;
    return { label, text: backticked(folder + label).slice(0, -1), suffix: isFolder ? '' : '` ' };
  });
  return others.some(({ text }) => text.startsWith(typed)) && typed !== '' ? others : [...others, ...entries];
}

/** The tables after FROM and JOIN, as they were typed. The statement need not be valid. */
function tablesIn(text: string): { source: string; alias: string | undefined }[] {
  const tokens = [...tokensOf(text)];
  return tokens.flatMap(({ kind, text: word }, at) => {
    const first = tokens[at + 1];
    if (kind !== 'word' || !/^(FROM|JOIN)$/i.test(word) || !first) return [];
    let last = at + 1;
    if (first.kind === 'word' && /^TABLE$/i.test(first.text)) {
      for (let depth = 0; last < tokens.length - 1 && (depth > 0 || last === at + 1); last++)
        depth += Number(isSymbol(tokens[last + 1], '(')) - Number(isSymbol(tokens[last + 1], ')'));
    } else if (!isName(first)) return [];
    else while (isSymbol(tokens[last + 1], '.')) last += 2;
    const alias = tokens[last + (/^AS$/i.test(tokens[last + 1]?.text ?? '') ? 2 : 1)];
    return { source: text.slice(first.start, tokens[last]?.end), alias: isName(alias) ? alias.text : undefined };
  });
}

/** The columns of the statement's tables, or what lies below `alias.column`. */
async function fieldNames(statement: string, [alias, ...path]: readonly string[], context: Context): Promise<string[]> {
  const names: string[] = [];
  for (const table of tablesIn(statement)) {
    if (alias !== undefined && !isSameName(table.alias, alias)) continue;
    const columns = await sampledColumns(table.source, context.cluster, connected(context.session)).catch(
      (error: unknown) => (isFailureOfOne(error) ? [] : Promise.reject(error)),
    );
    const membersOf = (type: SqlType | undefined): readonly ResultColumn[] => type?.members ?? [];
    const inner = path.reduce((all, step) => membersOf(all.find(({ name }) => isSameName(name, step))?.type), columns);
    names.push(...inner.map(({ name }) => name));
  }
  return [...new Set(names)];
}

function keywordCandidates(typed: string): Candidate[] {
  const inCase = (word: string): string => (typed === typed.toLowerCase() ? word.toLowerCase() : word);
  const called = new Set(FUNCTION_NAMES.filter((name) => /^\w+$/.test(name) && !KEYWORDS.has(name)));
  return [...offer([...KEYWORDS].map(inCase)), ...offer([...called].map(inCase), '(')];
}

async function candidatesAt(
  earlier: Token[],
  typed: string,
  statement: string,
  context: Context,
): Promise<Candidate[]> {
  const qualifiers: string[] = [];
  while (isSymbol(earlier.at(-1), '.') && earlier.length > 1) qualifiers.unshift(earlier.splice(-2)[0]?.text ?? '');
  const isCall = isSymbol(earlier.at(-1), '(') && /^TABLE$/i.test(earlier.at(-2)?.text ?? '');
  const previous = earlier.at(-1)?.kind === 'word' ? (earlier.at(-1)?.text ?? '') : '';
  const isInBackticks = typed.startsWith('`');
  if (/^(SET|RESET)$/i.test(previous)) return OPTION_NAMES.map((name) => nameCandidate(name, true));
  if (isCall || BEFORE_TABLE.test(previous) || findWorkspace(qualifiers.join('.'), undefined))
    return tableCandidates(qualifiers, typed, context);
  const fields = (await fieldNames(statement, qualifiers, context)).map((name) => nameCandidate(name, isInBackticks));
  return qualifiers.length > 0 || (typed === '' && fields.length > 0)
    ? fields
    : [...fields, ...keywordCandidates(typed)];
}

function fitting(start: number, typed: string, candidates: readonly Candidate[]): Completions {
  // A candidate may open a backtick that the user has not typed.
  const fits = ({ text }: Candidate): boolean =>
    [text, text.replace(/^`/, '')].some((form) => form.toLowerCase().startsWith(typed.toLowerCase()));
  return { start, candidates: candidates.filter(fits) };
}

export async function complete(before: string, after: string, context: Context): Promise<Completions> {
  if (/^\s*![^\n]*$/.test(before)) {
    const words = before.trimStart().split(/\s+/);
    const typed = words.pop() ?? '';
    return fitting(before.length - typed.length, typed, bangCandidates(words));
  }
  const all = [...tokensOf(before)];
  const tokens = all.slice(all.findLastIndex((token) => isSymbol(token, ';')) + 1);
  const from = tokens[0]?.start ?? before.length;
  const last = tokens.at(-1);
  if (last?.kind === 'unclosed' && last.text !== '`') return { start: 0, candidates: [] };
  const isTyping = last?.end === before.length && (last.kind === 'word' || last.kind === 'unclosed');
  const start = isTyping ? last.start : before.length;
  const typed = before.slice(start);
  const statement = `${before.slice(from, start)}_${after.replace(typed.startsWith('`') ? /^[^`\s]*`/ : /^\w*/, '')}`;
  return fitting(start, typed, await candidatesAt(isTyping ? tokens.slice(0, -1) : tokens, typed, statement, context));
}
