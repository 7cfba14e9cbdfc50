// Lays out the help of a command, and of a group of commands, from their declarations. The parameter `all` is the
// list of every command, which lies in a layer above this one.
import { Help } from 'commander';
import type { Command, Param } from './command.ts';
import { commonFlagsOf, operandsOf, spellFlag } from './flags.ts';
import {
  commandsUnder,
  type Match,
  matchWords,
  type Persona,
  spellingsOf,
  unknownCommand,
  withoutProgramName,
} from './lookup.ts';
import type { Word } from './words.ts';

const TERM_WIDTH = 34;
const MAX_WIDTH = 110;
const LONGEST_FULL_LIST = 80;
export const RECORDED_NOTE =
  'A recorded flag has no effect on one machine: it is checked, kept and reported back. All others are enforced.';

export const GROUP_TITLES: Readonly<Record<Command['dialect'], string>> = {
  maprlite: "Beyond the vendor's tools",
  dbshell: 'Tables and documents',
  maprcli: 'Administration, as in maprcli',
  hadoop: 'Files, as in hadoop',
  mapr: 'Table utilities, as in mapr',
  hbase: 'Binary tables, as in hbase',
  expandaudit: 'Audit logs, as in expandaudit',
  sqlline: 'SQL, as in sqlline',
};

export function termOf(
  command: Pick<Command, 'dialect'>,
  name: string,
  { type, aliases = [], operand, many }: Param,
): string {
  const dots = many ? '...' : '';
  if (operand === 'only') return `<${name}>${dots}`;
  const flags = [name, ...aliases].map((each) => spellFlag(command, each)).join(', ');
  if (operand) return `<${name}>, ${flags}`;
  if (!type.placeholder) return flags;
  return `${flags} ${type.isBoolean ? `[${type.placeholder}]` : `<${type.placeholder}>`}${dots}`;
}

export function notesOf({ required, recorded, default: fallback }: Param): string[] {
  return [required && 'required', fallback !== undefined && `default: ${fallback}`, recorded && 'recorded'].flatMap(
    (note) => note || [],
  );
}

export function usageOf(command: Command): string {
  const params = Object.entries(command.params);
  const operands = operandsOf(command).map(
    ([name, { required, many }]) => `${required ? `<${name}>` : `[${name}]`}${many ? '...' : ''}`,
  );
  const required = params
    .filter(([, p]) => p.required && !p.operand)
    .map(([name, p]) => `${spellFlag(command, name)} <${p.type.placeholder}>`);
  const hasOthers = params.some(([, p]) => !p.required && p.operand !== 'only');
  return [...command.words, ...operands, ...required, ...(hasOthers ? ['[options]'] : [])].join(' ');
}

/** Rewrites a line of an example as it is typed under a persona. */
export function exampleUnder(persona: Persona, line: string, all: readonly Command[]): string {
  if (persona === 'shell') return line;
  if (line.startsWith('! ')) return line.slice(2);
  const dialect = matchWords(all, line.split(' ')).command?.dialect;
  if ((dialect === 'hbase' || dialect === 'sqlline') && persona !== 'maprlite') return line;
  return `${persona !== 'maprlite' && dialect !== 'dbshell' ? dialect : 'maprlite'} ${line}`;
}

function layout(width: number): Help {
  const help = new Help();
  help.prepareContext({ helpWidth: Math.min(width, MAX_WIDTH) });
  help.minWidthToWrap = 20;
  return help;
}

function item(help: Help, term: string, text: string, termWidth: number): string[] {
  const fits = term.length <= termWidth;
  return [...(fits ? [] : [`  ${term}`]), ...help.formatItem(fits ? term : '', termWidth, text, help).split('\n')];
}

export function commandHelp(persona: Persona, command: Command, width: number, all: readonly Command[]): string[] {
  const help = layout(width);
  const paragraph = (text: string): string[] =>
    help
      .boxWrap(text, (help.helpWidth ?? 80) - 2)
      .split('\n')
      .map((line) => `  ${line}`);
  const params = Object.entries(command.params);
  const terms = params.map(([name, declared]) => termOf(command, name, declared));
  const termWidth = Math.min(TERM_WIDTH, Math.max(0, ...terms.map((term) => term.length)));
  const options = params.flatMap(([, declared], at) => {
    const notes = notesOf(declared).join(', ');
    return item(help, terms[at] ?? '', notes ? `${declared.help} (${notes})` : declared.help, termWidth);
  });
  const general = Object.keys(commonFlagsOf(command)).map((name) => spellFlag(command, name));
  const under = command.only === 'in-shell' ? 'shell' : persona;
  return [
    `Command: ${under === 'shell' ? '' : `${under} `}${usageOf(command)}`,
    'Description:',
    ...paragraph(`${command.summary}. ${command.details ?? ''}`.trim()),
    'Options:',
    ...options,
    ...paragraph(`General: ${general.join(' ')}`),
    ...(params.some(([, { recorded }]) => recorded) ? paragraph(RECORDED_NOTE) : []),
    ...(command.examples.length > 0 ? ['Examples:'] : []),
    ...command.examples.flatMap((lines, at) => [
      ...(at > 0 ? [''] : []),
      ...lines.map((line) => `  ${exampleUnder(under, line, all)}`),
    ]),
  ];
}

function namesOf({ words, aliases = [] }: Command): string[] {
  return [words, ...aliases.map((alias) => [...words.slice(0, -1), alias])].map((each) => each.join(' '));
}

/** Returns a line for each first word. Where a word starts several commands, its line names what may follow it. */
function byFirstWord(commands: readonly Command[]): [name: string, text: string][] {
  return [...new Set(commands.map(({ words }) => words[0] ?? ''))].map((first) => {
    const members = commands.filter(({ words }) => words[0] === first);
    const next = new Set(members.flatMap(({ words }) => words[1] ?? []));
    const [only, other] = members;
    return only && !other ? [only.words.join(' '), only.summary] : [`${first} ...`, [...next].sort().join(', ')];
  });
}

function groupHelp(persona: Persona, commands: readonly Command[], width: number): string[] {
  if (persona === 'shell') {
    return commands.flatMap((command) => namesOf(command).map((name) => `* ${name} - ${command.summary}`)).sort();
  }
  const help = layout(width);
  const isLong = commands.length > LONGEST_FULL_LIST;
  const groups = Object.entries(GROUP_TITLES).flatMap(([dialect, title]) => {
    const members = commands.filter((command) => command.dialect === dialect);
    const named = isLong
      ? byFirstWord(members)
      : members.map(({ words, summary }) => [words.join(' '), summary] as const);
    return members.length === 0
      ? []
      : ['', `${title}:`, ...named.sort().flatMap(([name, summary]) => item(help, name, summary, 18))];
  });
  return [
    `Usage: ${persona} <command> [options]`,
    ...groups,
    '',
    `"${persona} <command> --help" ${isLong ? 'lists a group, or ' : ''}explains a command, with examples.`,
  ];
}

/** Returns the help that a line asks for, if any, when its words name no command. */
export function helpAskedFor(
  persona: Persona,
  { group, wordsUsed }: Match,
  words: readonly Word[],
  width: number,
  all: readonly Command[],
): string[] | undefined {
  if (words.length > 0 && !/^(--?h|--?help|help)$/i.test(words[wordsUsed]?.text ?? '')) return undefined;
  // Hadoop takes a topic after the flag, as in `hadoop mfs -help ls`.
  const topic = group.find((each) => each.words[wordsUsed] === words[wordsUsed + 1]?.text.replace(/^-?/, '-'));
  return topic?.dialect === 'hadoop' ? commandHelp(persona, topic, width, all) : groupHelp(persona, group, width);
}

/** Returns the help of the command or group that the words name. */
export function helpOn(persona: Persona, typed: readonly string[], width: number, all: readonly Command[]): string[] {
  const { rest: words } = withoutProgramName(typed, (word) => word);
  const match = matchWords(words.length > 0 ? spellingsOf(all) : commandsUnder(persona, all), words);
  if (match.command) return commandHelp(persona, match.command, width, all);
  if (match.wordsUsed === words.length) return groupHelp(persona, match.group, width);
  throw unknownCommand(
    persona,
    match,
    words.map((text) => ({ text })),
    all,
  );
}
