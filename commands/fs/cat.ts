import { defineCommand } from '../../src/core/command.ts';
import { catPaths, params } from '../shared/fs/cat.ts';
import { PUT_SAMPLE } from '../shared/fs/operands.ts';

export const fsCat = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-cat'],
  summary: 'Print files',
  inLibrary: false,
  params,
  examples: [[PUT_SAMPLE, "fs -cat '/tmp/*.jsonl'"]],
  run: ({ path }, { cluster }) => catPaths(cluster.namespace, path),
});
