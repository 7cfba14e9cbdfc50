import type { Command, Param } from '../../../commands/core/declare.ts';
import { type Candidate, type Completions, offer } from '../../../commands/core/language.ts';
import { MaprError } from '../../base/errors.ts';
import { once } from '../../base/lazy.ts';
import { quoteForShell } from '../../base/text.ts';
import { findFlag, flagsOf, operandsOf, spellFlag } from '../../cli/flags.ts';
import { commandsOf, matchWords, nextWords, withoutProgramName } from '../../cli/lookup.ts';
import type { Runner } from '../../cli/runner.ts';
import { SPELLINGS } from '../../cli/spellings.ts';
import type { Word } from '../../cli/words.ts';
import { resolvePath } from '../../fs/paths.ts';
import { listIndexes } from '../../tables/indexes/manage.ts';
import { splitStatements } from '../statement.ts';
import { fieldNamesOf } from './field-names.ts';
import { completeJson } from './json.ts';
import { clusterPaths, hostPaths } from './paths.ts';

/** Stands for the cursor while the text is cut into words, so that the last word is the one being typed. */
const CURSOR = '\0';
const NOTHING: Completions = { start: 0, candidates: [] };

function isFlag({ text, isQuoted }: Word): boolean {
  return !isQuoted && text.startsWith('-');
}

/** What the earlier words have given, and the parameter that the next word would be for. */
function readSoFar(command: Command, words: readonly Word[]): { given: Map<string, string>; next: Param | undefined } {
  const given = new Map<string, string>();
  const nextOperand = (): [string, Param] | undefined =>
    operandsOf(command).find(([name, { many }]) => many || !given.has(name));
  let waiting: [string, Param] | undefined;
  for (const word of words) {
    const flag = isFlag(word) ? findFlag(command, word.text) : undefined;
    const owner = flag ?? waiting ?? nextOperand();
    if (owner) given.set(owner[0], word.text);
    waiting = flag?.[1].type.placeholder ? flag : undefined;
  }
  return { given, next: (waiting ?? nextOperand())?.[1] };
}

function completeValue(runner: Runner, { type }: Param, word: Word, given: ReadonlyMap<string, string>): Completions {
  const { completes = [], placeholder = '' } = type;
  const { text } = word;
  const { workingDirectory } = runner.session;
  const table = given.get('table') ?? given.get('src') ?? given.get('path');
  const fields = once(() =>
    table ? fieldNamesOf(runner.cluster().documents(resolvePath(table, workingDirectory))) : [],
  );
  const isList = placeholder.endsWith(',...');
  const start = isList ? text.lastIndexOf(',') + 1 : 0;
  const ending = isList || word.isQuoted ? '' : ' ';
  switch (completes) {
    case 'path':
      return { start, candidates: clusterPaths(runner.cluster().namespace, text.slice(start), workingDirectory, word) };
    case 'host-path':
      return { start, candidates: hostPaths(text, word) };
    case 'volume':
      return {
        start,
        candidates: offer(
          runner
            .cluster()
            .volumes.catalog.list()
            .map(({ name }) => name),
          ending,
        ),
      };
    case 'index': {
      const indexes = table ? listIndexes(runner.cluster().tables.require(resolvePath(table, workingDirectory))) : [];
      return {
        start,
        candidates: offer(
          indexes.map(({ name }) => quoteForShell(name)),
          ending,
        ),
      };
    }
    case 'command':
      return NOTHING;
    case 'fields': {
      const colon = placeholder.includes(':desc') ? text.indexOf(':', start) : -1;
      return colon < 0
        ? { start, candidates: offer(fields(), ending) }
        : { start: colon + 1, candidates: offer(['asc', 'desc'], '') };
    }
    case 'document':
    case 'condition':
    case 'mutation':
    case 'query':
      return completeJson(completes, text, fields);
    default:
      return { start, candidates: offer(completes, ending) };
  }
}

/** The candidates for `word`, with `start` counted within it. */
function completeWord(
  runner: Runner,
  commands: readonly Command[],
  earlier: readonly Word[],
  word: Word,
  later: readonly Word[] = [],
): Completions {
  const { command, group, wordsUsed } = matchWords(
    commands,
    earlier.map(({ text }) => text),
  );
  if (!command)
    return wordsUsed < earlier.length ? NOTHING : { start: 0, candidates: offer(nextWords(group, wordsUsed)) };
  const rest = earlier.slice(wordsUsed);
  const { given, next } = readSoFar(command, rest);
  if (next?.type.completes === 'command')
    return commands === SPELLINGS ? NOTHING : completeWord(runner, SPELLINGS, rest, word);
  if (next && !isFlag(word))
    return completeValue(runner, next, word, new Map([...readSoFar(command, later).given, ...given]));
  const dashes = word.text.startsWith('--') ? '--' : undefined;
  const unused = flagsOf(command).filter(([name]) => !given.has(name));
  return { start: 0, candidates: offer(unused.map(([name]) => (dashes ? dashes + name : spellFlag(command, name)))) };
}

/** What Tab offers at the end of `input`. The text after the cursor matters only if it names the table. */
export function complete(runner: Runner, input: string, after = ''): Completions {
  const statement = splitStatements(input + CURSOR).statements.at(-1);
  const last = statement?.words.at(-1);
  if (!statement || last?.start === undefined) return NOTHING;
  const { persona, rest } = withoutProgramName(statement.words.slice(0, -1), ({ text }) => text);
  const whole = statement.text.slice(last.start, -CURSOR.length);
  const [attached = '', flag] = /^(--?[\w.-]+)=/.exec(whole) ?? [];
  const word = { ...last, text: whole.slice(attached.length) };
  const later =
    splitStatements(statement.text.replace(CURSOR, after)).statements[0]?.words.slice(statement.words.length) ?? [];
  try {
    const { start, candidates } = completeWord(
      runner,
      commandsOf(persona),
      flag ? [...rest, { text: flag }] : rest,
      word,
      later,
    );
    const typed = word.text.slice(start);
    const fitting = (fold: (text: string) => string): Candidate[] =>
      // A candidate may open a quote that the user has not typed.
      candidates.filter(({ text }) =>
        [text, text.replace(/^['`]/, '')].some((form) => fold(form).startsWith(fold(typed))),
      );
    const exact = fitting((text) => text);
    return {
      start: input.length - typed.length,
      candidates: exact.length > 0 ? exact : fitting((text) => text.toLowerCase()),
    };
  } catch (error) {
    // A path that does not exist or may not be read has nothing to offer.
    if (error instanceof MaprError) return NOTHING;
    throw error;
  }
}
