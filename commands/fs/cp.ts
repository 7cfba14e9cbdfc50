import { defineCommand } from '../../src/core/command.ts';
import { copyTree } from '../../src/storage/files/trees.ts';
import { copyOptions, copyParams, PUT_SAMPLE } from '../shared/fs/operands.ts';
import { pathParam, toDestination } from './shared/copy.ts';

export const fsCopy = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-cp'],
  summary: 'Copy files and directories within the cluster',
  details:
    'A directory is copied whole or not at all. Symbolic links inside it stay links. mapr copytable copies tables.',
  params: { ...copyParams, path: pathParam },
  examples: [[PUT_SAMPLE, 'fs -cp /tmp/customers.jsonl /apps']],
  run: (args, { cluster: { namespace } }) =>
    toDestination(namespace, args.path, (node, path) => copyTree(namespace, node, path, copyOptions(args))),
});
