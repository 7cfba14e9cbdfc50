import { defineCommand, param } from '../../src/core/command.ts';
import { say } from '../../src/core/output.ts';
import { flag } from '../../src/core/param-types.ts';
import { ROOT_INODE } from '../../src/storage/files/inodes.ts';
import type { Node } from '../../src/storage/files/namespace.ts';
import { aligned } from '../shared/fs/layout.ts';
import { eachTarget, pathsParam } from '../shared/fs/operands.ts';
import { heading, readable, sizeFormat, summaryOf } from '../shared/fs/space.ts';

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
