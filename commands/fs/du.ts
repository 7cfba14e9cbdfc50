import { defineCommand, param } from '../../src/core/command.ts';
import { flag } from '../../src/core/param-types.ts';
import { isDirectory } from '../../src/storage/files/namespace.ts';
import { aligned } from '../shared/fs/layout.ts';
import { attempt, eachTarget, pathsOrHere } from '../shared/fs/operands.ts';
import { heading, readable, sizeFormat, summaryOf } from '../shared/fs/space.ts';

export const fsDiskUsage = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-du'],
  summary: 'Show the bytes of each entry in a directory, before and after compression',
  params: { s: param(flag, 'Show one sum for each path'), h: readable, v: heading, path: pathsOrHere },
  examples: [['fs -du -h /']],
  *run({ s, h, v, path }, { cluster }) {
    const { namespace } = cluster;
    const size = sizeFormat(h);
    const rows: { size: number; stored: number; path: string }[] = [];
    yield* eachTarget(namespace, path, function* (top, typed) {
      for (const node of s || !isDirectory(top) ? [top] : namespace.list(top)) {
        yield* attempt(typed, () => {
          const { bytes, stored } = summaryOf(cluster, node);
          rows.push({ size: bytes, stored, path: typed.show(node.path) });
        });
      }
    });
    const names = v ? [['SIZE', 'DISK_SPACE_CONSUMED_WITH_ALL_REPLICAS', 'FULL_PATH_NAME']] : [];
    const cells = rows.map((row) => [size(row.size), size(row.stored), row.path]);
    yield { kind: 'text', lines: aligned(names.concat(cells), [0, 0], '  '), rows };
  },
});
