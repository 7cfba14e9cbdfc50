import { defineCommand, param } from '../src/core/command.ts';
import { text } from '../src/core/param-types.ts';

/** A command's words can start with a dash, as in `help fs -ls`. */
const commandWord = { ...text('command', 'command'), dashed: () => true };

export const help = defineCommand({
  dialect: 'dbshell',
  words: ['help'],
  scope: 'session',
  summary: 'List the commands, or explain one',
  params: {
    command: param(commandWord, 'A command or a group of commands', { operand: 'only', many: true }),
  },
  examples: [['help find'], ['help volume create']],
  run: ({ command = [] }, { host }) => ({ kind: 'text', lines: host.help(command) }),
});
