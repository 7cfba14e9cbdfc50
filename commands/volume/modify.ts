import { defineCommand } from '../../src/core/command.ts';
import { isReplicated } from '../../src/storage/replica-queue/links.ts';
import { withRemoteSource } from '../shared/volume/mirror-params.ts';
import { nameParam, settingParams, settingsFrom, UNSUPPORTED_SETTINGS } from '../shared/volume/params.ts';
import { savingWithTier } from '../shared/volume/tier-params.ts';

const CREATE_SHOP = 'volume create -name shop -path /shop';

export const volumeModify = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'modify'],
  summary: 'Change the settings of a volume; those not named stay',
  details: 'To change its path, unmount it and mount it again. volume move changes its topology.',
  params: { name: nameParam, ...settingParams },
  unsupported: UNSUPPORTED_SETTINGS,
  examples: [[CREATE_SHOP, "volume modify -name shop -quota 500M -writeAce 'u:ana | g:sales'"]],
  async run(typed, { cluster }) {
    const args = await withRemoteSource(typed, cluster);
    const { volumes, caller } = cluster;
    const before = volumes.catalog.require(args.name);
    const change = settingsFrom(args, cluster, before);
    const save = (): void => volumes.modify(caller, args.name, change);
    if (!('source' in change)) return savingWithTier(args, cluster, before, save);
    for (const action of ['m', 'restore'] as const) volumes.requireAction(caller, before, action);
    volumes.jobs.stop(before.id, 'copy', 'AbortedInternal');
    if (!change.source) volumes.jobs.stop(before.id, 'tier', 'AbortedInternal');
    // Under the volume's lock, so that no write and no run ends in a volume that has changed its role.
    volumes.get(before.id).db.transaction(() => savingWithTier(args, cluster, before, save));
    if (change.source && isReplicated(volumes.get(before.id).db))
      caller.warn(
        'what a mirror receives is not replicated, and it takes no changes as a replica; its links stand still',
      );
  },
});
