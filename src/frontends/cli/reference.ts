// Generates docs/commands.md from the declarations of the commands.
import { COMMANDS } from '../../../commands/index.ts';
import type { Command, Params } from '../../core/command.ts';
import { GENERAL_FLAGS, MAPRCLI_FLAGS, spellFlag } from '../../core/flags.ts';
import { exampleUnder, GROUP_TITLES, notesOf, RECORDED_NOTE, termOf, usageOf } from '../../core/help.ts';

function table(command: Pick<Command, 'dialect'>, params: Params): string[] {
  const rows = Object.entries(params).map(([name, declared]) =>
    [`\`${termOf(command, name, declared)}\``, declared.help.replaceAll('<', '&lt;'), notesOf(declared).join(', ')].map(
      (cell) => cell.replaceAll('|', '\\|'),
    ),
  );
  return rows.length === 0
    ? []
    : ['| parameter | meaning | notes |', '| --- | --- | --- |', ...rows.map((row) => `| ${row.join(' | ')} |`), ''];
}

function section(command: Command): string[] {
  const { words, aliases, shortForm, summary, details, params, unsupported, examples, only } = command;
  const persona = only === 'in-shell' ? 'shell' : 'maprlite';
  const facts = [
    `${summary}.`,
    details,
    aliases && `Also \`${aliases.join('`, `')}\`.`,
    shortForm && `For short, \`${shortForm.join(' ')}\`.`,
    only === 'in-shell' && 'Only in a shell or a script.',
  ];
  return [
    `### ${words.join(' ')}`,
    '',
    `\`${usageOf(command)}\``,
    '',
    facts.filter(Boolean).join(' '),
    '',
    ...table(command, params),
    ...(unsupported
      ? [`Refused as not supported: ${unsupported.map((name) => `\`${spellFlag(command, name)}\``).join(', ')}.`, '']
      : []),
    ...examples.flatMap((lines) => ['```sh', ...lines.map((line) => exampleUnder(persona, line, COMMANDS)), '```', '']),
  ];
}

/** The text of docs/commands.md. */
export function referencePage(): string {
  const groups = Object.entries(GROUP_TITLES).flatMap(([dialect, title]) => {
    const members = COMMANDS.filter((command) => command.dialect === dialect);
    return [
      `## ${title}`,
      '',
      ...members.sort((a, b) => (a.words.join(' ') < b.words.join(' ') ? -1 : 1)).flatMap(section),
    ];
  });
  return [
    '# Commands',
    '',
    '`npm run reference` generates this page from the declarations in `commands/`.',
    'The examples use [examples/customers.jsonl](examples/customers.jsonl).',
    RECORDED_NOTE,
    '',
    'Every command takes:',
    '',
    ...table({ dialect: 'maprlite' }, GENERAL_FLAGS),
    'Every maprcli command also takes:',
    '',
    ...table({ dialect: 'maprcli' }, MAPRCLI_FLAGS),
    ...groups,
  ].join('\n');
}
