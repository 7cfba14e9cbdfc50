import { type Candidate, type Completions, offer as candidatesOf } from '../../../src/core/language.ts';
import { textOf } from '../../../src/datasets/cells/bytes.ts';
import { showColumn } from '../../../src/datasets/cells/cell.ts';
import { comparatorNames } from '../../../src/datasets/cells/filters/comparators.ts';
import { allFilters, KEYWORDS } from '../../../src/datasets/cells/filters/registry.ts';
import { type Token, tokensOf } from '../../../src/query/ruby/cutter.ts';
import { isDirectory } from '../../../src/storage/files/namespace.ts';
import { HBASE_SYNTAX } from './syntax.ts';
import { isBinaryTable } from './tables.ts';
import { type Shell, shellMemory, type Verb } from './verb.ts';
import { findVerb, isOnTable, namesOf, VERBS } from './verbs.ts';

/** Qualifiers are declared nowhere, so they are taken from the first rows. */
const SAMPLED_ROWS = 200;
/** Keeps the statement open at the cursor, whatever has been typed. */
const STILL_OPEN = '(';

interface Offer {
  /** The end of the text that the candidates would replace. */
  readonly typed: string;
  readonly candidates: readonly Candidate[];
}

const NOTHING: Offer = { typed: '', candidates: [] };

function offer(typed: string, words: readonly string[], suffix: string): Offer {
  return { typed, candidates: candidatesOf(words, suffix) };
}

function tableNames(shell: Shell, typed: string, quote: string): Offer {
  const { namespace } = shell.context.cluster;
  const folder = typed.slice(0, typed.lastIndexOf('/') + 1);
  const directory = namespace.find(folder ? shell.names.pathOf(folder) : shell.names.defaultDirectory);
  const entries = directory && isDirectory(directory) ? namespace.list(directory) : [];
  const candidates = entries.flatMap((node) => {
    const target = node.inode.kind === 'symlink' ? undefined : namespace.resolve(node);
    const name = node.name.replace(quote === "'" ? /['\\]/g : /["\\#]/g, '\\$&');
    if (target && isDirectory(target)) return { label: `${node.name}/`, text: `${folder}${name}/`, suffix: '' };
    return isBinaryTable(shell, target) ? { label: node.name, text: folder + name, suffix: quote } : [];
  });
  return { typed, candidates: typed ? candidates : [...candidates, { label: '/', text: '/', suffix: '' }] };
}

function columnNames(shell: Shell, table: string, typed: string, quote: string, isFamilyOnly: boolean): Offer {
  const cells = shell.cells(table);
  const families = cells.table.read().definition.families.map(({ cfname }) => cfname);
  if (isFamilyOnly) return offer(typed, families, quote);
  if (!typed.includes(':'))
    return offer(
      typed,
      families.map((family) => `${family}:`),
      '',
    );
  const names = [...cells.scan({ limit: SAMPLED_ROWS })].flatMap((row) => row.cells.map(showColumn));
  // Only double quotes read \xHH back.
  const writable = [...new Set(names)].filter(
    (name) => !name.includes(quote) && (quote === '"' || !name.includes('\\')),
  );
  return offer(typed, writable.sort(), quote);
}

function filterWords(filter: string): Offer {
  const typed = /\w*$/.exec(filter.slice(-100))?.[0] ?? '';
  const before = filter.slice(0, filter.length - typed.length);
  if (/[<=>]\s*,\s*'$/.test(before)) return offer(typed, comparatorNames(), ':');
  if (before.split("'").length % 2 === 0) return NOTHING;
  if (/\)\s*$/.test(before)) return offer(typed, ['AND', 'OR'], ' ');
  const filters = offer(
    typed,
    allFilters().map(({ name }) => name),
    '(',
  );
  const wrappers = offer(typed, KEYWORDS.slice(2), ' ');
  return { typed, candidates: [...filters.candidates, ...wrappers.candidates] };
}

/** `earlier` holds the tokens of the arguments, with the variable's value first if the command is one of a table's. */
function stringArgument(shell: Shell, verb: Verb, earlier: readonly string[], open: string): Offer {
  const [quote, typed] = [open.charAt(0), open.slice(1)];
  const arrow = earlier.lastIndexOf('=>');
  const parameters = verb.usage.match(/[A-Z]+(\.\.\.)?/g) ?? [];
  const position = earlier.filter((token) => token === ',').length;
  const repeated = parameters.slice(0, position).find((name) => name.endsWith('...'));
  const wanted = (arrow > 0 ? earlier[arrow - 1] : (repeated ?? parameters[position]))?.replace(/\W/g, '') ?? '';
  if (wanted === 'TABLE') return tableNames(shell, typed, quote);
  if (wanted === 'COMMAND') return offer(typed, [...namesOf(VERBS), 'filters'], quote);
  if (wanted === 'FILTER') return filterWords(typed);
  const table = earlier.find((token) => /^['"]/.test(token))?.slice(1, -1);
  if (!table || !/^(COLUMNS?|FAMILY|NAME|delete)$/.test(wanted)) return NOTHING;
  return columnNames(shell, table, typed, quote, !wanted.startsWith('COLUMN'));
}

function offerFor(shell: Shell, tokens: readonly Token[], typed: string): Offer {
  const { variables } = shellMemory(shell.context.session);
  const words = tokens.map(({ text }) => text).slice(tokens[1]?.text === '=' ? 2 : 0);
  const isOpenString = /^['"]/.test(typed);
  if (words.length === 0) {
    const own = offer(typed, [...variables.keys()], '.');
    return { typed, candidates: [...offer(typed, namesOf(VERBS), ' ').candidates, ...own.candidates] };
  }
  const receiver = words[1] === '.' ? variables.get(words[0] ?? '') : undefined;
  if (receiver && words.length === 2) return offer(typed, namesOf(VERBS.filter(isOnTable)), ' ');
  const [name = '', ...rest] = words.slice(receiver ? 2 : 0);
  const verb = findVerb(name);
  if (!verb) return NOTHING;
  const earlier = receiver?.kind === 'string' ? [`'${textOf(receiver.bytes)}'`, ',', ...rest] : rest;
  if (isOpenString) return stringArgument(shell, verb, earlier, typed);
  if (earlier.includes(','))
    return /[,{]/.test(earlier.at(-1) ?? '') ? offer(typed, verb.options ?? [], ' => ') : NOTHING;
  if (typed || earlier.some((token) => token !== '(')) return NOTHING;
  const { candidates } = stringArgument(shell, verb, [], "'");
  return { typed, candidates: candidates.map((candidate) => ({ ...candidate, text: `'${candidate.text}` })) };
}

/** What Tab offers: commands, variables, options, tables, families, columns, filters and comparators. */
export function complete(shell: Shell, input: string): Completions {
  const cutter = HBASE_SYNTAX.cutter();
  for (const line of (input + STILL_OPEN).split('\n')) cutter.addLine(line, 1);
  const statement = cutter.unfinished()?.text.slice(0, -STILL_OPEN.length);
  if (statement === undefined) return { start: 0, candidates: [] };
  const tokens = [...tokensOf(statement)].filter(({ text }) => !text.startsWith('#'));
  const last = tokens.at(-1);
  const isTyping =
    last && (last.isOpenString || (/^\w/.test(last.text) && last.at + last.text.length === statement.length));
  const { typed, candidates } = offerFor(shell, isTyping ? tokens.slice(0, -1) : tokens, isTyping ? last.text : '');
  const exact = candidates.filter(({ text }) => text.startsWith(typed));
  return {
    start: input.length - typed.length,
    candidates:
      exact.length > 0 ? exact : candidates.filter(({ text }) => text.toLowerCase().startsWith(typed.toLowerCase())),
  };
}
