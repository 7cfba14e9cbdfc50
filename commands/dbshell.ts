import { defineCommand } from '../src/core/command.ts';
import { shellCommand } from './shared/shell-command.ts';

export const dbshell = defineCommand({
  ...shellCommand,
  dialect: 'mapr',
  words: ['dbshell'],
  examples: [["dbshell 'list /apps'"]],
});
