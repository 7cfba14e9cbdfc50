import { defineCommand, param } from '../../src/core/command.ts';
import { say } from '../../src/core/output.ts';
import { flag, integer } from '../../src/core/param-types.ts';
import { truncateFile } from '../../src/storage/files/files.ts';
import { eachTarget, PUT_SAMPLE, pathsParam } from '../shared/fs/operands.ts';

export const fsTruncate = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-truncate'],
  summary: 'Cut files to a length',
  params: {
    w: param(flag, 'Wait until it is done, as is always done'),
    length: param(integer(0), 'The bytes to keep', { operand: 'only', required: true }),
    path: pathsParam,
  },
  examples: [[PUT_SAMPLE, 'fs -truncate 100 /tmp/customers.jsonl']],
  run: ({ length, path }, { cluster: { namespace } }) =>
    eachTarget(namespace, path, (node, typed) => {
      truncateFile(namespace, node, length);
      return [say(`Truncated ${typed.show(node.path)} to length: ${length}`, { path: node.path, length })];
    }),
});
