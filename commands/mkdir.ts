import { defineCommand, param } from '../src/core/command.ts';
import { path } from '../src/core/param-types.ts';

export const mkdir = defineCommand({
  dialect: 'dbshell',
  words: ['mkdir'],
  summary: 'Make a directory, and any missing above it',
  params: { path: param(path, 'The directory', { operand: 'only', required: true }) },
  examples: [['mkdir /apps/crm']],
  run(args, { cluster }) {
    cluster.namespace.ensureDirectory(args.path);
  },
});
