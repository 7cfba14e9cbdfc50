import { defineCommand, param } from '../src/core/command.ts';
import { catPaths } from './shared/fs/cat.ts';
import { typedPath } from './shared/fs/operands.ts';

export const cat = defineCommand({
  dialect: 'dbshell',
  words: ['cat'],
  summary: 'Print files',
  params: { path: param(typedPath, 'Paths or patterns', { operand: 'only', many: true, required: true }) },
  examples: [['fs -put customers.jsonl /tmp', 'cat /tmp/customers.jsonl']],
  run: (args, { cluster }) => catPaths(cluster.namespace, args.path),
});
