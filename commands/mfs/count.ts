import { defineCommand } from '../../src/core/command.ts';
import { factSheet } from '../shared/fs/layout.ts';
import { eachTarget, pathsParam } from '../shared/fs/operands.ts';
import { summaryOf } from '../shared/fs/space.ts';

export const mfsCount = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-count'],
  summary: 'Count the entries of each kind at and below a path',
  params: { path: pathsParam },
  examples: [['mfs -count /']],
  run: ({ path }, { cluster }) =>
    eachTarget(cluster.namespace, path, (node, typed) => {
      const { directory, file, symlink, table, stream, 'volume-link': vollink } = summaryOf(cluster, node).counts;
      return [
        factSheet(typed.show(node.path), {
          directory,
          regular: file,
          symlink,
          vollink,
          kvstore: table + stream,
          device: 0,
        }),
      ];
    }),
});
