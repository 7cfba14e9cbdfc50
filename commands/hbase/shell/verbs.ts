import { didYouMean } from '../../../src/base/suggest.ts';
import { quote } from '../../../src/base/text.ts';
import { type Output, say } from '../../../src/core/output.ts';
import { comparatorNames } from '../../../src/datasets/cells/filters/comparators.ts';
import { allFilters } from '../../../src/datasets/cells/filters/registry.ts';
import { READ_VERBS } from './reads.ts';
import { SCHEMA_VERBS } from './schema.ts';
import { TABLE_VERBS } from './tables.ts';
import { type Shell, shellMemory, type Verb } from './verb.ts';
import { WRITE_VERBS } from './writes.ts';

const NAME_WIDTH = 16;

function plain(name: string, summary: string, run: (shell: Shell) => Output): Verb {
  return { name, usage: '', summary, examples: [name], read: (_, shell) => () => run(shell) };
}

export function helpOf({ name, usage, summary, options, examples }: Verb): string[] {
  return [
    `${name} ${usage}`.trim(),
    `${summary}.`,
    ...(options ? [`Options: ${options.join(', ')}`] : []),
    ...examples.map((line) => `  hbase> ${line}`),
  ];
}

function helpOnFilters(): string[] {
  return [
    ...allFilters().map(({ name, usage }) => `${name}(${usage})`),
    'Join filters with AND and OR, put SKIP or WHILE before one, and group them in parentheses.',
    `Comparators: ${comparatorNames().join(', ')}.`,
  ];
}

function helpOnAll(): string[] {
  return [
    ...VERBS.map(({ name, summary }) => `  ${name.padEnd(NAME_WIDTH)}${summary}`).sort(),
    `help 'scan' explains a command, and help 'filters' the filters. "\\xFF" in double quotes is one byte.`,
  ];
}

const SESSION_VERBS: readonly Verb[] = [
  {
    name: 'help',
    usage: '[COMMAND]',
    summary: 'List the commands, or explain one',
    examples: ["help 'scan'", "help 'filters'"],
    read(args) {
      const topic = args.optional();
      const verb = topic && findVerb(topic.text());
      if (topic && !verb && topic.text() !== 'filters')
        throw topic.fault(`unknown command ${quote(topic.text())}`, hintForVerb(topic.text()));
      return () => ({ kind: 'text', lines: verb ? helpOf(verb) : topic ? helpOnFilters() : helpOnAll() });
    },
  },
  plain('show_filters', "List the filters; help 'filters' shows their arguments", () => {
    const filters = allFilters();
    return {
      kind: 'text',
      lines: filters.map(({ name }) => name),
      rows: filters.map(({ name, usage }) => ({ name, usage })),
    };
  }),
  plain('version', 'Print the version of maprlite', ({ context: { session } }) => {
    const { version } = session.properties;
    return say(`maprlite ${version}`, { version });
  }),
  plain('whoami', 'Print the user that commands run as', ({ context: { cluster } }) => {
    const user = cluster.caller.user.name;
    const groups = cluster.caller.groups().map(({ name }) => name);
    return {
      kind: 'text',
      lines: [`${user} (auth:SIMPLE)`, `    groups: ${groups.join(', ')}`],
      rows: [{ user, groups }],
    };
  }),
  {
    name: 'exit',
    aliases: ['quit'],
    usage: '[STATUS]',
    summary: 'Leave the shell; in a script, any STATUS but 0 makes the exit status 1',
    examples: ['exit'],
    read(args, { context: { session } }) {
      const status = args.optional()?.integer(0, 255) ?? 0;
      return () => {
        session.state.hasEnded = true;
        shellMemory(session).endsInFailure = status !== 0;
        return { kind: 'text', lines: [] };
      };
    },
  },
];

export const VERBS: readonly Verb[] = [
  ...SCHEMA_VERBS,
  ...TABLE_VERBS,
  ...READ_VERBS,
  ...WRITE_VERBS,
  ...SESSION_VERBS,
];

export function namesOf(verbs: readonly Verb[]): string[] {
  return verbs.flatMap(({ name, aliases = [] }) => [name, ...aliases]).sort();
}

export function findVerb(wanted: string): Verb | undefined {
  return VERBS.find(({ name, aliases }) => name === wanted || aliases?.includes(wanted));
}

export function hintForVerb(typed: string): string {
  if (/^(for|if|unless|while|until|begin|def|import|require|include)$/.test(typed))
    return 'loops and other Ruby are not supported; let another program write the commands';
  return didYouMean(typed, namesOf(VERBS), 'help lists the commands');
}

/** Those that a table variable has. */
export function isOnTable({ usage, yieldsTable }: Verb): boolean {
  return usage.startsWith('TABLE') && !yieldsTable;
}
