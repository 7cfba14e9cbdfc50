import { defineCommand } from '../../src/core/command.ts';
import { catPaths, KILOBYTE, params } from '../shared/fs/cat.ts';
import { PUT_SAMPLE } from '../shared/fs/operands.ts';

export const fsHead = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-head'],
  summary: 'Print the first kilobyte of a file',
  inLibrary: false,
  params,
  examples: [[PUT_SAMPLE, 'fs -head /tmp/customers.jsonl']],
  run: ({ path }, { cluster }) => catPaths(cluster.namespace, path, 0, KILOBYTE),
});
