import { Errno, invalid, MaprError } from '../../src/base/errors.ts';
import type { Cluster } from '../../src/cluster/cluster.ts';
import { isShown, shownVolumes } from '../../src/cluster/shown-volumes.ts';
import { parseRetention } from '../../src/schedules/retention.ts';
import { Snapshots } from '../../src/snapshots/snapshots.ts';
import { isSnapshot, volumeOfSnapshot } from '../../src/volumes/holds.ts';
import { type Args, defineCommand, param } from '../core/declare.ts';
import { commaList, flag, integer, path, text, volumeName } from '../core/types.ts';
import { mountedAt } from '../volume/mounted-at.ts';
import { MONDAY, type SnapshotItem, snapshotItems, snapshotListing, snapshotParam, volumeParam } from './fields.ts';

const idList = commaList({ ...integer(1), placeholder: 'id' });

const volumeParams = {
  volume: param(commaList(volumeName), 'Those of these volumes', { conflicts: ['path'] }),
  path: param(commaList(path), 'Those of the volumes mounted here'),
};

function holdsOf(cluster: Cluster, { volume, path }: Args<typeof volumeParams>): SnapshotItem[] {
  const { catalog } = cluster.volumes;
  const named = volume?.map((name) => catalog.require(name)) ?? path?.map((each) => mountedAt(cluster, each));
  const records = new Map((named ?? shownVolumes(cluster)).map((record) => [record.id, record]));
  return [...records.values()].flatMap((record) => snapshotItems(cluster, record));
}

function withIds(cluster: Cluster, ids: readonly number[]): SnapshotItem[] {
  return [...new Set(ids)].map((id) => {
    const record = cluster.volumes.catalog.byId(volumeOfSnapshot(id));
    const item = record && isShown(cluster, record) && snapshotItems(cluster, record).find((each) => each.id === id);
    if (item) return item;
    throw new MaprError(Errno.notFound, `No such snapshot: ${id}`, { hint: '"volume snapshot list" shows their ids' });
  });
}

/** Checks the caller's right to every volume before it changes any. */
function changeAll(cluster: Cluster, items: readonly SnapshotItem[], change: 'remove' | 'preserve'): void {
  const records = [...new Map(items.map(({ volume }) => [volume.id, volume])).values()];
  for (const record of records) cluster.volumes.requireAction(cluster.caller, record, 'm');
  for (const record of records) {
    new Snapshots(cluster, record)[change](items.flatMap(({ volume, name }) => (volume.id === record.id ? name : [])));
  }
}

export const snapshotCreate = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'snapshot', 'create'],
  summary: 'Take a read-only image of a volume, in constant time',
  details: 'It is read at <mount path>/.snapshot/<name>, and stores only what changes afterwards.',
  params: {
    volume: volumeParam,
    snapshotname: snapshotParam,
    retain: param(
      { placeholder: 'time', parse: parseRetention },
      'When tick removes it, as 90mi, 12h, 7d, 4w, 6m or 1y; by default never',
    ),
  },
  examples: [[...MONDAY, 'ls /shop/.snapshot/monday']],
  run({ volume, snapshotname, retain }, { cluster }) {
    new Snapshots(cluster, cluster.volumes.catalog.require(volume)).create(snapshotname, retain);
  },
});

export const snapshotList = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'snapshot', 'list'],
  summary: 'List snapshots, oldest first in each volume',
  params: {
    ...volumeParams,
    all: param(flag, 'Also the states that are kept for mirrors and incremental dumps'),
    ...snapshotListing.listParams,
  },
  examples: [[...MONDAY, 'volume snapshot list -volume shop -columns snapshotname,creationtime']],
  run: (args, { cluster }) =>
    snapshotListing.show(
      holdsOf(cluster, args).filter((item) => args.all || isSnapshot(item)),
      args,
    ),
});

export const snapshotRemove = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'snapshot', 'remove'],
  summary: 'Remove snapshots, and free what only they held',
  params: {
    volume: param(volumeName, 'The name of the volume'),
    snapshotname: param(text('name'), 'The name of the snapshot'),
    snapshots: param(idList, 'Their ids instead', { conflicts: ['volume', 'snapshotname'] }),
  },
  examples: [[...MONDAY, 'volume snapshot remove -volume shop -snapshotname monday']],
  run({ volume, snapshotname, snapshots }, { cluster }) {
    if (snapshots) return changeAll(cluster, withIds(cluster, snapshots), 'remove');
    if (volume === undefined || snapshotname === undefined) {
      throw invalid('give -volume and -snapshotname, or -snapshots', '"volume snapshot list" shows names and ids');
    }
    new Snapshots(cluster, cluster.volumes.catalog.require(volume)).remove([snapshotname]);
  },
});

export const snapshotPreserve = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'snapshot', 'preserve'],
  summary: 'Keep snapshots from expiring',
  params: {
    ...volumeParams,
    filter: param(snapshotListing.filterType, 'Those that match', { conflicts: ['volume', 'path'] }),
    snapshots: param(idList, 'Those with these ids', { conflicts: ['volume', 'path', 'filter'] }),
  },
  examples: [[...MONDAY, 'volume snapshot preserve -volume shop']],
  run(args, { cluster }) {
    const { snapshots, filter = () => true } = args;
    if (Object.keys(args).length === 0)
      throw invalid('give one of -volume, -path, -filter and -snapshots', 'as in -volume shop');
    const items = snapshots
      ? withIds(cluster, snapshots)
      : holdsOf(cluster, args).filter((item) => isSnapshot(item) && filter(item));
    changeAll(cluster, items, 'preserve');
  },
});
