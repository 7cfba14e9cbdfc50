import { defineCommand } from '../src/core/command.ts';
import { shellCommand } from './shared/shell-command.ts';

export const shell = defineCommand({
  ...shellCommand,
  dialect: 'maprlite',
  words: ['shell'],
  examples: [["shell 'list /apps'"]],
});
