import { defineCommand, param } from '../../src/core/command.ts';
import { boolean } from '../../src/core/param-types.ts';
import { namesParam } from '../shared/volume/params.ts';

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
