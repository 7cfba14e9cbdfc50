// Finds a command by its words, for the command line, help, completion and /rest.
import { Command as Parser } from 'commander';
import { invalid, type MaprError, notSupported } from '../base/errors.ts';
import { didYouMean } from '../base/suggest.ts';
import { quote } from '../base/text.ts';
import { ABSENT_COMMANDS } from './absent.ts';
import type { Command } from './command.ts';
import { blame, type Word } from './words.ts';

/** No command's name has more words than this. */
export const MAX_WORDS = 5;
const COMPAT_NAMES = ['maprcli', 'mapr', 'hadoop'] as const;

/** A persona is the program name that was typed. It decides which commands exist, and how results and errors look. */
export type Persona = 'maprlite' | 'shell' | 'hbase' | 'expandaudit' | 'sqlline' | (typeof COMPAT_NAMES)[number];

/** Lists each command, and lists it again under its short form if it has one. */
export function spellingsOf(commands: readonly Command[]): Command[] {
  return commands.flatMap((command) =>
    command.shortForm ? [command, { ...command, words: command.shortForm }] : command,
  );
}

export function commandsUnder(persona: Persona, among: readonly Command[]): Command[] {
  if (persona === 'maprlite') return spellingsOf(among).filter(({ only }) => only !== 'in-shell');
  if (persona === 'shell') return spellingsOf(among).filter(({ only }) => only !== 'outside-shell');
  const own = among.filter(({ dialect }) => dialect === persona);
  // HBase's commands are declared with the program's name as their first word, since `shell` is taken.
  return persona === 'hbase' ? own.map((command) => ({ ...command, words: command.words.slice(1) })) : own;
}

/** Returns the names that a command's word at `depth` may have. */
function namesAt({ words, aliases = [] }: Command, depth: number): readonly string[] {
  return depth === words.length - 1 ? [...words.slice(depth), ...aliases] : words.slice(depth, depth + 1);
}

export function nextWords(commands: readonly Command[], depth: number): string[] {
  return [...new Set(commands.flatMap((command) => namesAt(command, depth)))].sort();
}

export interface Match {
  /** The command is undefined when the words name only a group. */
  readonly command: Command | undefined;
  /** The group holds the commands that start with the words used. */
  readonly group: readonly Command[];
  readonly wordsUsed: number;
}

/** Creates a commander program that neither prints nor exits, since messages and help must look like the vendor's. */
export function createParser(): Parser {
  return new Parser()
    .helpOption(false)
    .showSuggestionAfterError(false)
    .configureOutput({ outputError() {} })
    .exitOverride();
}

/** Follows words down the command tree as far as they lead, ignoring case. Only the branch that they name is built. */
export function matchWords(commands: readonly Command[], words: readonly string[]): Match {
  const argv = words.slice(0, MAX_WORDS).map((word) => word.toLowerCase());
  let [group, wordsUsed] = [commands, 0];
  function build(level: Parser): Parser {
    const word = argv[wordsUsed] ?? '';
    const below = group.filter((command) => namesAt(command, wordsUsed).some((name) => name.toLowerCase() === word));
    if (below.length > 0) level.command(word);
    return level
      .hook('preSubcommand', (_, entered) => {
        [group, wordsUsed] = [below, wordsUsed + 1];
        build(entered);
      })
      .allowUnknownOption()
      .action(() => {});
  }
  const program = build(createParser().enablePositionalOptions().allowExcessArguments());
  program.parse(argv, { from: 'user' });
  const whole = group.filter((command) => command.words.length === wordsUsed);
  // Only the case tells mfs -Lsr from mfs -lsr.
  return { command: whole.find((each) => each.words.at(-1) === words[wordsUsed - 1]) ?? whole[0], group, wordsUsed };
}

/** Tells whether the words name a command of the vendor's that maprlite lacks. */
function isAbsent(persona: Persona, words: readonly string[]): boolean {
  const isOwn = persona === 'maprlite' || persona === 'shell';
  const spellings = Object.entries(ABSENT_COMMANDS).flatMap(([tool, groups]) => {
    if (!isOwn && tool !== persona) return [];
    const start = isOwn && tool === 'hbase' ? tool : '';
    return Object.entries(groups).flatMap(([group, names]) => names.map((name) => `${start || group} ${name}`.trim()));
  });
  const typed = words.join(' ').toLowerCase();
  return spellings.some((spelling) => spelling.toLowerCase() === typed);
}

/** Explains why the words name no command. */
export function unknownCommand(
  persona: Persona,
  { group, wordsUsed }: Match,
  words: readonly Word[],
  all: readonly Command[],
): MaprError {
  const known = nextWords(group, wordsUsed);
  const typed = words.slice(0, wordsUsed + 1).map(({ text }) => text);
  const word = words[wordsUsed];
  if (!word) return invalid(`${quote(typed.join(' '))} needs another word`, `use one of ${known.join(', ')}`);
  const { command: elsewhere } = matchWords(all, typed);
  if (elsewhere?.only && (persona === 'maprlite' || persona === 'shell')) {
    const hint = persona === 'shell' ? 'leave the shell, and run it with maprlite' : 'open one with "maprlite shell"';
    return blame(invalid(`${word.text} works only ${persona === 'shell' ? 'outside' : 'inside'} a shell`, hint), word);
  }
  if (isAbsent(persona, typed))
    return blame(notSupported(`the command ${JSON.stringify(typed.join(' '))} is not supported`), word);
  if (persona === 'maprlite' && wordsUsed === 0 && COMPAT_NAMES.some((name) => name === word.text)) {
    const hint = `leave it out, or put ${word.text} on PATH with: eval "$(maprlite env)"`;
    return blame(invalid(`${word.text} is a program of its own`, hint), word);
  }
  const listing = persona === 'shell' ? '"help" lists the commands' : `"${persona} --help" lists the commands`;
  return blame(
    invalid(
      `unknown command ${quote(typed.join(' '))}`,
      didYouMean(word.text, known, wordsUsed > 0 ? undefined : listing),
    ),
    word,
  );
}

/** In a shell, a line may start with the name of the program that it would be typed under. */
export function withoutProgramName<T>(
  words: readonly T[],
  textOf: (word: T) => string,
): { persona: Persona; rest: readonly T[] } {
  const first = words.length > 0 ? textOf(words[0] as T) : '';
  const compat = COMPAT_NAMES.find((name) => name === first);
  return { persona: compat ?? 'shell', rest: compat || first === 'maprlite' ? words.slice(1) : words };
}
