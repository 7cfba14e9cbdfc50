// Generates the part of docs/compatibility.md that follows from the declarations.
import { namesOf, VERBS } from '../../../commands/hbase/shell/verbs.ts';
import { COMMANDS } from '../../../commands/index.ts';
import { BANG_COMMANDS } from '../../../commands/sqlline/bang-commands.ts';
import { ABSENT_BANG_COMMANDS, ABSENT_COMMANDS, ABSENT_VERBS } from '../../core/absent.ts';
import type { Command, Dialect } from '../../core/command.ts';
import { spellFlag } from '../../core/flags.ts';
import { commandsOf } from './commands.ts';

const GENERATED = /(?<=<!-- generated: npm run reference -->\n).*(?=<!-- end of generated -->)/s;

/** Their whole effect is a setting that has no meaning on one machine. */
const RECORDED_COMMANDS = ['node move', 'volume move', 'fs -setrep', 'mfs -setchunksize', 'mfs -setnetworkencryption'];

const nameOf = ({ words }: Command): string => words.join(' ');
const groupOf = ({ words }: Command): string => words.slice(0, -1).join(' ');
const isRecorded = (command: Command): boolean => RECORDED_COMMANDS.includes(nameOf(command));
const code = (names: readonly string[]): string => (names.length > 0 ? `\`${[...names].sort().join('`, `')}\`` : '');

function lastWordsOf(commands: readonly Command[]): string {
  return code(commands.flatMap(({ words, aliases = [] }) => [...words.slice(-1), ...aliases]));
}

function table(header: readonly string[], rows: readonly (readonly string[])[]): string[] {
  return [...[header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`), ''];
}

function rowsOfTool(tool: keyof typeof ABSENT_COMMANDS): string[][] {
  const absent: Readonly<Record<string, readonly string[]>> = ABSENT_COMMANDS[tool];
  const commands = commandsOf(tool);
  return [...new Set([...Object.keys(absent), ...commands.map(groupOf)])].sort().map((group) => {
    const members = commands.filter((command) => groupOf(command) === group);
    const [enforced, recorded] = [members.filter((each) => !isRecorded(each)), members.filter(isRecorded)];
    return [code([`${tool} ${group}`.trim()]), lastWordsOf(enforced), lastWordsOf(recorded), code(absent[group] ?? [])];
  });
}

function rowsOfShells(): string[][] {
  const ofDialect = (wanted: Dialect): string => {
    const commands = COMMANDS.filter(({ dialect }) => dialect === wanted);
    return code(commands.flatMap((command) => [nameOf(command), ...(command.aliases ?? [])]));
  };
  const bangs = (names: readonly string[]): string => code(names.map((name) => `!${name}`));
  return [
    ['in `mapr dbshell`', ofDialect('dbshell'), '', ''],
    ['in `hbase shell`', code(namesOf(VERBS)), '', ''],
    ...Object.entries(ABSENT_VERBS).map(([group, names]) => [`in \`hbase shell\`: ${group}`, '', '', code(names)]),
    ['in `sqlline`', bangs(Object.keys(BANG_COMMANDS)), '', bangs(ABSENT_BANG_COMMANDS)],
    ['programs of one command', `${ofDialect('expandaudit')}, ${ofDialect('sqlline')}`, '', ''],
  ];
}

/** Commands with the same recorded and absent flags share a row. */
function rowsOfFlags(): string[][] {
  const sharing = new Map<string, string[]>();
  for (const command of COMMANDS.filter((each) => each.dialect !== 'maprlite' && !isRecorded(each))) {
    const recorded = Object.entries(command.params).flatMap(([name, param]) => (param.recorded ? name : []));
    const cells = [recorded, command.unsupported ?? []].map((names) =>
      code(names.map((name) => spellFlag(command, name))),
    );
    const key = cells.join(' | ');
    if (cells.some(Boolean)) sharing.set(key, [...(sharing.get(key) ?? []), nameOf(command)]);
  }
  return [...sharing].map(([cells, names]) => [code(names), cells]).sort();
}

/** The text of docs/compatibility.md, with its generated part brought up to date. */
export function withCoverage(page: string): string {
  if (!GENERATED.test(page)) throw new Error('docs/compatibility.md has lost the marks around its generated part');
  const tools = Object.keys(ABSENT_COMMANDS) as (keyof typeof ABSENT_COMMANDS)[];
  const lines = [
    '',
    ...table(['after', 'enforced', 'recorded', 'absent'], [...tools.flatMap(rowsOfTool), ...rowsOfShells()]),
    ...table(['command', 'recorded flags', 'absent flags'], rowsOfFlags()),
    '',
  ];
  return page.replace(GENERATED, () => lines.join('\n'));
}
