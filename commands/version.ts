import { defineCommand } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';

export const version = defineCommand({
  dialect: 'dbshell',
  words: ['version'],
  scope: 'session',
  summary: 'Print the version of maprlite',
  params: {},
  examples: [['version']],
  run: (_, { session: { properties } }) => say(`maprlite ${properties.version}`, { version: properties.version }),
});
