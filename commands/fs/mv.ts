import { defineCommand } from '../../src/core/command.ts';
import { moveTree } from '../../src/storage/files/trees.ts';
import { PUT_SAMPLE } from '../shared/fs/operands.ts';
import { pathParam, toDestination } from './shared/copy.ts';

export const fsMove = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-mv'],
  summary: 'Move or rename files, tables and directories',
  details: 'It never replaces anything. To another volume, files are copied and then deleted, and tables cannot move.',
  params: { path: pathParam },
  examples: [[PUT_SAMPLE, 'fs -mv /tmp/customers.jsonl /apps/people.jsonl']],
  run: (args, { cluster: { namespace } }) =>
    toDestination(namespace, args.path, (node, path) => moveTree(namespace, node, path)),
});
