import { defineCommand, param } from '../../src/core/command.ts';
import { text } from '../../src/core/param-types.ts';
import { nameParam } from '../shared/volume/params.ts';

const CREATE_SHOP = 'volume create -name shop -path /shop';

export const volumeRename = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'rename'],
  summary: 'Rename a volume; its mount path stays',
  params: { name: nameParam, newname: param(text('name'), 'Its new name', { required: true }) },
  examples: [[CREATE_SHOP, 'volume rename -name shop -newname store']],
  run: ({ name, newname }, { cluster }) => cluster.volumes.rename(cluster.caller, name, newname),
});
