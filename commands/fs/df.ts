import { defineCommand, param } from '../../src/core/command.ts';
import { diskSpace } from '../../src/storage/node/machine.ts';
import { aligned } from '../shared/fs/layout.ts';
import { matchesOf, typedPath } from '../shared/fs/operands.ts';
import { readable, sizeFormat } from '../shared/fs/space.ts';

export const fsDiskFree = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-df'],
  summary: 'Show the size and the free space of the disk that holds the cluster',
  params: { h: readable, path: param(typedPath, 'A path in the cluster', { operand: 'only', default: '/' }) },
  examples: [['fs -df -h']],
  run({ h, path }, { cluster }) {
    const [node] = matchesOf(cluster.namespace, path);
    const { total, used, available } = diskSpace(node?.volume.cluster ?? cluster.volumes);
    const cells = [
      'maprfs:///',
      ...[total, used, available].map(sizeFormat(h)),
      `${Math.round((100 * used) / total)}%`,
    ];
    const lines = aligned([['Filesystem', 'Size', 'Used', 'Available', 'Use%'], cells], [0, 1, 1, 1, 1], '  ');
    return { kind: 'text', lines, rows: [{ filesystem: 'maprfs:///', size: total, used, available }] };
  },
});
