// Tab completion of commands, flags and their values, for the interactive shell and for the system's shell.
import { MaprError } from '../../../base/errors.ts';
import { once } from '../../../base/lazy.ts';
import { quoteForShell } from '../../../base/text.ts';
import type { Cluster } from '../../../cluster/cluster.ts';
import type { Command, Param } from '../../../core/command.ts';
import type { Destinations } from '../../../core/destinations.ts';
import { findFlag, flagsOf, operandsOf, spellFlag } from '../../../core/flags.ts';
import { type Candidate, type Completions, offer } from '../../../core/language.ts';
import { matchWords, nextWords, type Persona, withoutProgramName } from '../../../core/lookup.ts';
import type { Session } from '../../../core/session.ts';
import type { Word } from '../../../core/words.ts';
import { listIndexes } from '../../../datasets/documents/indexes/manage.ts';
import { LOCAL } from '../../../remote/profile.ts';
import { resolvePath } from '../../../storage/files/paths.ts';
import { commandsOf, SPELLINGS } from '../../cli/commands.ts';
import { splitStatements } from '../statement.ts';
import { completeJson } from './json.ts';
import { clusterPaths, hostPaths, quotedIn } from './paths.ts';

/** Stands for the cursor while the text is cut into words, so that the last word is the one being typed. */
const CURSOR = '\0';
const NOTHING: Completions = { start: 0, candidates: [] };

/** Where a word is typed. */
export interface Setting {
  /** Returns the cluster to look in, or throws a MaprError if there is none. */
  cluster(name: string | undefined): Cluster;
  readonly destinations: Destinations;
  readonly workingDirectory: string;
  /** The system's shell does its own quoting, and would close the quote around unfinished JSON. */
  readonly isSystemShell?: boolean;
}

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

function completeValue(setting: Setting, { type }: Param, word: Word, given: ReadonlyMap<string, string>): Completions {
  const { completes = [], placeholder = '', isList } = type;
  const { text } = word;
  const { workingDirectory, isSystemShell } = setting;
  const cluster = once(() => setting.cluster(given.get('cluster')));
  const table = given.get('table') ?? given.get('src') ?? given.get('path');
  // Local names are no use for completing against a remote profile.
  const isRemote = (given.get('profile') ?? setting.destinations.active) !== LOCAL;
  if (isRemote && (completes === 'path' || completes === 'volume' || completes === 'index')) return NOTHING;
  const fields = once(() =>
    table && !isRemote ? cluster().documents(resolvePath(table, workingDirectory)).fieldNames() : [],
  );
  const quoted = (paths: Candidate[]): Candidate[] =>
    isSystemShell ? paths : paths.map((path) => quotedIn(word, path));
  const start = isList ? text.lastIndexOf(',') + 1 : 0;
  const ending = isList || word.isQuoted ? '' : ' ';
  switch (completes) {
    case 'path':
      return { start, candidates: quoted(clusterPaths(cluster().namespace, text.slice(start), workingDirectory)) };
    case 'host-path':
      return { start, candidates: quoted(hostPaths(text.slice(start))) };
    case 'volume':
      return {
        start,
        candidates: offer(
          cluster()
            .volumes.catalog.list()
            .map(({ name }) => name),
          ending,
        ),
      };
    case 'index': {
      const indexes = table ? listIndexes(cluster().tables.require(resolvePath(table, workingDirectory))) : [];
      return {
        start,
        candidates: offer(
          indexes.map(({ name }) => (isSystemShell ? name : quoteForShell(name))),
          ending,
        ),
      };
    }
    case 'profile':
      return { start, candidates: offer([LOCAL, ...setting.destinations.profiles.names()], ending) };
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
      return isSystemShell ? NOTHING : completeJson(completes, text, fields);
    default:
      return { start, candidates: offer(completes, ending) };
  }
}

/** The candidates for `word`, with `start` counted within it. */
function completeWord(
  setting: Setting,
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
    return commands === SPELLINGS ? NOTHING : completeWord(setting, SPELLINGS, rest, word);
  if (next && !isFlag(word))
    return completeValue(setting, next, word, new Map([...readSoFar(command, later).given, ...given]));
  const dashes = word.text.startsWith('--') ? '--' : undefined;
  const unused = flagsOf(command).filter(([name]) => !given.has(name));
  return { start: 0, candidates: offer(unused.map(([name]) => (dashes ? dashes + name : spellFlag(command, name)))) };
}

/** The candidates that fit what has been typed of `last`, with `start` counted within it. */
export function completeLast(
  setting: Setting,
  persona: Persona,
  earlier: readonly Word[],
  last: Word,
  later: readonly Word[] = [],
): Completions {
  const [attached = '', flag] = /^(--?[\w.-]+)=/.exec(last.text) ?? [];
  const word = { ...last, text: last.text.slice(attached.length) };
  try {
    const before = flag ? [...earlier, { text: flag }] : earlier;
    const { start, candidates } = completeWord(setting, commandsOf(persona), before, word, later);
    const typed = word.text.slice(start);
    const fitting = (fold: (text: string) => string): Candidate[] =>
      // A candidate may open a quote that the user has not typed.
      candidates.filter(({ text }) =>
        [text, text.replace(/^['`]/, '')].some((form) => fold(form).startsWith(fold(typed))),
      );
    const exact = fitting((text) => text);
    return {
      start: attached.length + start,
      candidates: exact.length > 0 ? exact : fitting((text) => text.toLowerCase()),
    };
  } catch (error) {
    // A path that does not exist or may not be read has nothing to offer.
    if (error instanceof MaprError) return NOTHING;
    throw error;
  }
}

/** What Tab offers at the end of `input`. The text after the cursor matters only if it names the table. */
export function complete(session: Session, input: string, after = ''): Completions {
  const statement = splitStatements(input + CURSOR).statements.at(-1);
  const last = statement?.words.at(-1);
  if (!statement || last?.start === undefined) return NOTHING;
  const { persona, rest } = withoutProgramName(statement.words.slice(0, -1), ({ text }) => text);
  const text = statement.text.slice(last.start, -CURSOR.length);
  const later =
    splitStatements(statement.text.replace(CURSOR, after)).statements[0]?.words.slice(statement.words.length) ?? [];
  const { workingDirectory } = session.state;
  const setting: Setting = {
    cluster: (name) => session.cluster(undefined, name),
    destinations: session.destinations,
    workingDirectory,
  };
  const { start, candidates } = completeLast(setting, persona, rest, { ...last, text }, later);
  return { start: input.length - text.length + start, candidates };
}
