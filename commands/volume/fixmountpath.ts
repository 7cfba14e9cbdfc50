import { defineCommand } from '../../src/core/command.ts';
import { nameParam } from '../shared/volume/params.ts';

export const volumeFixMountPath = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'fixmountpath'],
  summary: 'Bring the mountdir of a volume up to date, after a directory above it has moved',
  params: { name: nameParam },
  examples: [['volume create -name shop -path /apps/shop', 'fs -mv /apps /srv', 'volume fixmountpath -name shop']],
  run: ({ name }, { cluster }) => cluster.mounts.fixMountPath(name),
});
