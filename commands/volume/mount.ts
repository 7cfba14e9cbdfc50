import { invalid } from '../../src/base/errors.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { boolean, commaList } from '../../src/core/param-types.ts';
import { mountPath, namesParam } from '../shared/volume/params.ts';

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
