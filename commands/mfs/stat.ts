import { formatSecond } from '../../src/base/dates.ts';
import { defineCommand } from '../../src/core/command.ts';
import { fidOf } from '../../src/storage/files/fid.ts';
import { isDataset } from '../../src/storage/files/inodes.ts';
import { requireAdministrator } from '../../src/storage/files/permissions.ts';
import { factSheet } from '../shared/fs/layout.ts';
import { eachEntry, pathsParam } from '../shared/fs/operands.ts';

const TYPES = {
  file: 'FTRegular',
  directory: 'FTDirectory',
  symlink: 'FTSymlink',
  'volume-link': 'FTVollink',
  table: 'FTKvstore',
  stream: 'FTKvstore',
} as const;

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
