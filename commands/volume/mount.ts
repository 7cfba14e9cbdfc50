import { invalid } from '../../src/base/errors.ts';
import { defineCommand, param } from '../core/declare.ts';
import { boolean, commaList, volumeName } from '../core/types.ts';
import { mountPath, nameParam } from './params.ts';

const namesParam = param(commaList(volumeName), 'The volumes', { required: true });

export const volumeMount = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'mount'],
  summary: 'Mount volumes',
  details: 'If one cannot be mounted, those before it are unmounted again.',
  params: {
    name: namesParam,
    path: param(commaList(mountPath), 'Where to mount each; by default, its last path'),
    createparent: param(boolean, 'Make the directories above each path', { default: 'false' }),
  },
  examples: [['volume create -name shop', 'volume mount -name shop -path /apps/shop']],
  run({ name: names, path: paths, createparent }, { cluster }) {
    if (paths && paths.length !== names.length) {
      throw invalid(`-name lists ${names.length} and -path lists ${paths.length}`, 'give one path for each volume');
    }
    for (const [at, name] of names.entries()) {
      try {
        cluster.mounts.mount(name, paths?.[at], createparent);
      } catch (error) {
        if (at > 0) cluster.mounts.unmount(names.slice(0, at), false);
        throw error;
      }
    }
  },
});

export const volumeUnmount = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'unmount'],
  summary: 'Unmount volumes; their data stays',
  params: {
    name: namesParam,
    force: param(boolean, 'Also unmount the volumes that are mounted inside', { default: 'false' }),
  },
  examples: [['volume create -name shop -path /shop', 'volume unmount -name shop']],
  run: ({ name, force }, { cluster }) => cluster.mounts.unmount(name, force),
});

export const volumeFixMountPath = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'fixmountpath'],
  summary: 'Bring the mountdir of a volume up to date, after a directory above it has moved',
  params: { name: nameParam },
  examples: [['volume create -name shop -path /apps/shop', 'fs -mv /apps /srv', 'volume fixmountpath -name shop']],
  run: ({ name }, { cluster }) => cluster.mounts.fixMountPath(name),
});
