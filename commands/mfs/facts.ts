import { formatSecond } from '../../src/base/dates.ts';
import { fidOf } from '../../src/fs/fid.ts';
import { isDataset } from '../../src/fs/inodes.ts';
import { requireAdministrator } from '../../src/fs/permissions.ts';
import { defineCommand } from '../core/declare.ts';
import type { Output, Row } from '../core/output.ts';
import { eachEntry, eachTarget, pathsParam } from '../fs/operands.ts';
import { summaryOf } from '../fs/space.ts';

const TYPES = {
  file: 'FTRegular',
  directory: 'FTDirectory',
  symlink: 'FTSymlink',
  'volume-link': 'FTVollink',
  table: 'FTKvstore',
  stream: 'FTKvstore',
} as const;

/** `Path: <path>`, and then each fact on an indented line. */
export function factSheet(path: string, facts: Row): Output {
  const lines = Object.entries(facts).map(([name, value]) => `  ${name}: ${value}`);
  return { kind: 'text', lines: [`Path: ${path}`, ...lines], rows: [{ path, ...facts }] };
}

export const mfsStat = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-stat'],
  summary: 'Show the inode of a path; for administrators only',
  params: { path: pathsParam },
  examples: [['mfs -stat /apps']],
  run: ({ path }, { cluster: { namespace, caller } }) =>
    eachEntry(namespace, path, (node, typed) => {
      const { inode } = node;
      requireAdministrator(caller, node, 'use mfs -stat; hadoop fs -stat is open to all');
      return [
        factSheet(typed.show(node.path), {
          fid: fidOf(node.volume.id, inode.ino),
          uid: inode.owner,
          gid: inode.ownerGroup,
          atime: formatSecond(inode.accessed),
          mtime: formatSecond(inode.modified),
          nlink: inode.links,
          type: TYPES[inode.kind],
          subtype: isDataset(inode.kind) ? 'FSTKvTable' : 'FSTInval',
          size: namespace.sizeOf(node),
          blocksize: inode.chunkSize,
          mode: inode.mode.toString(8),
          networkencryption: inode.encrypted === 1,
          compression: inode.compression,
        }),
      ];
    }),
});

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
