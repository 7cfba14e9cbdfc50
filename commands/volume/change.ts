import { invalid } from '../../src/base/errors.ts';
import { shownVolumes } from '../../src/cluster/shown-volumes.ts';
import { isReplicated } from '../../src/links/links.ts';
import { Mirrors } from '../../src/mirrors/mirrors.ts';
import { releaseRemoteSource } from '../../src/replication/remote-mirror.ts';
import { TierLifecycle } from '../../src/tiering/lifecycle.ts';
import { catchUpBeforeRemoval } from '../audit/volume-parts.ts';
import { defineCommand, param } from '../core/declare.ts';
import { boolean, commaList, text, volumeName } from '../core/types.ts';
import { withRemoteSource } from '../mirror/volume-parts.ts';
import { savingWithTier } from '../tier/volume-parts.ts';
import { volumeItem, volumeListing } from './fields.ts';
import { nameParam, settingParams, settingsFrom, topologyPath, UNSUPPORTED_SETTINGS } from './params.ts';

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

export const volumeRename = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'rename'],
  summary: 'Rename a volume; its mount path stays',
  params: { name: nameParam, newname: param(text('name'), 'Its new name', { required: true }) },
  examples: [[CREATE_SHOP, 'volume rename -name shop -newname store']],
  run: ({ name, newname }, { cluster }) => cluster.volumes.rename(cluster.caller, name, newname),
});

export const volumeMove = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'move'],
  summary: 'Move a volume to other racks; its mount path stays',
  params: {
    name: nameParam,
    topology: param(topologyPath, 'The racks that hold it', { recorded: true }),
    ectopology: param(topologyPath, 'The racks that hold its erasure-coded data', { recorded: true }),
  },
  examples: [[CREATE_SHOP, 'volume move -name shop -topology /data/rack2']],
  run({ name, ...racks }, { cluster }) {
    if (Object.keys(racks).length === 0) {
      throw invalid('give -topology or -ectopology', 'to change the mount path, unmount the volume and mount it again');
    }
    cluster.volumes.modify(cluster.caller, name, racks);
  },
});

export const volumeRemove = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'remove'],
  summary: 'Remove volumes, with all their data',
  details: 'Either every volume named is removed, or none is.',
  params: {
    name: param(commaList(volumeName), 'The volumes to remove', { conflicts: ['filter'] }),
    filter: param(volumeListing.filterType, 'Remove the volumes that match'),
    force: param(boolean, 'Also when other volumes are mounted inside; those are unmounted', { default: 'false' }),
  },
  examples: [
    [CREATE_SHOP, 'volume remove -name shop'],
    ['volume create -name qa.1', "volume remove -filter '[volumename==qa.*]'"],
  ],
  async run({ name, filter, force }, { cluster }) {
    const matching = filter && shownVolumes(cluster).filter((record) => filter(volumeItem(cluster, record)));
    const names = name ?? matching?.map((record) => record.name);
    if (!names) throw invalid('give -name or -filter', 'as in "volume remove -name shop"');
    const records = names.map((each) => cluster.volumes.catalog.require(each));
    catchUpBeforeRemoval(cluster, records);
    const tiering = new TierLifecycle(cluster);
    tiering.prepareRemoval(records);
    cluster.mounts.remove(names, force);
    for (const record of records) new Mirrors(cluster).forget(record);
    if (records.some(({ settings }) => settings.tierid)) tiering.finishRemoval();
    for (const record of records) await releaseRemoteSource(cluster, record);
  },
});
