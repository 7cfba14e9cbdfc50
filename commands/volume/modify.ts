import { defineCommand } from '../../src/core/command.ts';
import { modifyVolume } from '../../src/services/volumes/modify.ts';
import { nameParam, settingParams, settingsRequest, UNSUPPORTED_SETTINGS } from '../shared/volume/params.ts';

const CREATE_SHOP = 'volume create -name shop -path /shop';

export const volumeModify = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'modify'],
  summary: 'Change the settings of a volume; those not named stay',
  details: 'To change its path, unmount it and mount it again. volume move changes its topology.',
  params: { name: nameParam, ...settingParams },
  unsupported: UNSUPPORTED_SETTINGS,
  examples: [[CREATE_SHOP, "volume modify -name shop -quota 500M -writeAce 'u:ana | g:sales'"]],
  async run(args, { cluster }) {
    modifyVolume(cluster, args.name, await settingsRequest(args, cluster));
  },
});
