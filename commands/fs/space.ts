import { diskSpace } from '../../src/admin/machine.ts';
import type { Cluster } from '../../src/cluster/cluster.ts';
import { requireAttributes } from '../../src/fs/auditing.ts';
import { ROOT_INODE } from '../../src/fs/inodes.ts';
import { isDirectory, type Node } from '../../src/fs/namespace.ts';
import { type Summary, summarize } from '../../src/fs/trees.ts';
import { sizeOfStream } from '../../src/streams/records.ts';
import { maySeeRows } from '../../src/tables/row-rights.ts';
import { Table } from '../../src/tables/table.ts';
import { defineCommand, param } from '../core/declare.ts';
import { say } from '../core/output.ts';
import { flag } from '../core/types.ts';
import { aligned, readableSize } from './layout.ts';
import { attempt, eachTarget, matchesOf, pathsOrHere, pathsParam, typedPath } from './operands.ts';

const readable = param(flag, 'Show sizes as 1.5 M');
const heading = param(flag, 'Print a line of column names first');

export function summaryOf({ namespace, caller }: Cluster, node: Node): Summary {
  requireAttributes(caller, node);
  return summarize(namespace, node, (each) => {
    if (each.inode.kind === 'stream') return sizeOfStream(each.volume.db, each.inode.ino).bytes;
    const table = new Table(each, caller);
    if (maySeeRows(table)) return table.current().bytes;
    caller.warn(`the size of ${each.path} is left out, since ${caller.user.name} may read nothing of that table`);
    return 0;
  });
}

function sizeFormat(isReadable: boolean | undefined): (bytes: number) => string {
  return isReadable ? readableSize : String;
}

/** The quota of a volume's top directory, and what is left of it. */
function spaceQuota({ inode, volume }: Node): { spaceQuota: number; spaceLeft: number } | undefined {
  const { quota } = volume.settings();
  return inode.ino === ROOT_INODE && quota > 0
    ? { spaceQuota: quota, spaceLeft: Math.max(0, quota - volume.usedBytes()) }
    : undefined;
}

export const fsCount = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-count'],
  summary: 'Count the directories, files and bytes at and below paths',
  params: {
    q: param(flag, "First show the quota on names, which is none, and a volume's quota on space"),
    h: readable,
    v: heading,
    path: pathsParam,
  },
  examples: [['fs -count -q -v /']],
  *run({ q, h, v, path }, { cluster }) {
    const size = sizeFormat(h);
    const line = (quotas: string[], counts: string[]): string =>
      aligned([[...(q ? quotas : []), ...counts]], [...(q ? [12, 15, 15, 15] : []), 12, 12, 18]).join('');
    if (v) {
      const quotas = ['QUOTA', 'REM_QUOTA', 'SPACE_QUOTA', 'REM_SPACE_QUOTA'];
      yield { kind: 'text', lines: [line(quotas, ['DIR_COUNT', 'FILE_COUNT', 'CONTENT_SIZE', 'PATHNAME'])], rows: [] };
    }
    yield* eachTarget(cluster.namespace, path, (node, typed) => {
      const { counts, bytes } = summaryOf(cluster, node);
      const row = {
        directories: counts.directory,
        files: counts.file + counts.table + counts.stream + counts.symlink,
        bytes,
      };
      const quota = q && spaceQuota(node);
      const quotas = ['none', 'inf', ...(quota ? Object.values(quota).map(size) : ['none', 'inf'])];
      return [
        say(line(quotas, [...Object.values(row).map(size), typed.show(node.path)]), {
          ...quota,
          ...row,
          path: node.path,
        }),
      ];
    });
  },
});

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
