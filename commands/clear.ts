import { defineCommand } from '../src/core/command.ts';

export const clear = defineCommand({
  dialect: 'dbshell',
  words: ['clear'],
  scope: 'session',
  aliases: ['cls'],
  summary: 'Clear the screen',
  only: 'in-shell',
  params: {},
  examples: [['clear']],
  run: () => ({ kind: 'clear-screen' }),
});
