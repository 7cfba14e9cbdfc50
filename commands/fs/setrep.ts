import { defineCommand, param } from '../../src/core/command.ts';
import type { Row } from '../../src/core/output.ts';
import { flag, integer } from '../../src/core/param-types.ts';
import { changeSettings, changeTree } from '../../src/storage/files/attributes.ts';
import { eachTarget, oneOperand, PUT_SAMPLE, pathsParam } from '../shared/fs/operands.ts';

export const fsSetReplication = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-setrep'],
  summary: 'Set the number of copies that files report',
  params: {
    R: param(flag, 'Also the files below a directory, as is always done'),
    w: param(flag, 'Wait until it is done, as is always done'),
    copies: param(integer(1, 6), 'The number of copies', { ...oneOperand, recorded: true }),
    path: pathsParam,
  },
  examples: [[PUT_SAMPLE, 'fs -setrep 2 /tmp']],
  run: ({ copies: replication, path }, { cluster: { namespace } }) =>
    eachTarget(namespace, path, (top, typed) => {
      const rows: Row[] = [];
      changeTree(namespace, top, (node) => {
        if (node.inode.kind !== 'file') return;
        changeSettings(namespace, node, { replication });
        rows.push({ path: typed.show(node.path), replication });
      });
      return [{ kind: 'text', lines: rows.map((row) => `Replication ${replication} set: ${row.path}`), rows }];
    }),
});
