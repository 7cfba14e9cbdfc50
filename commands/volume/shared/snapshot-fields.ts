// How snapshots are named and listed.
import { formatJavaDate } from '../../../src/base/dates.ts';
import { once } from '../../../src/base/lazy.ts';
import type { Cluster } from '../../../src/cluster/cluster.ts';
import { param } from '../../../src/core/command.ts';
import { type Field, Listing } from '../../../src/core/listing.ts';
import { text, volumeName } from '../../../src/core/param-types.ts';
import { Snapshots } from '../../../src/services/snapshots/snapshots.ts';
import { heldBytes } from '../../../src/storage/sqlite/history.ts';
import type { VolumeRecord } from '../../../src/storage/volumes/catalog.ts';
import { type Hold, snapshotId } from '../../../src/storage/volumes/holds.ts';
import { asWarning } from '../../../src/storage/volumes/volumes.ts';
import { inMegabytes } from '../../shared/sizes.ts';

export const volumeParam = param(volumeName, 'The name of the volume', { required: true });
export const snapshotParam = param(text('name'), 'The name of the snapshot', { required: true });
export const MONDAY = [
  'volume create -name shop -path /shop',
  'volume snapshot create -volume shop -snapshotname monday',
];

/** Whoever took a snapshot owns it, and that is never a group. */
const OWNED_BY_USER = '1';

export interface SnapshotItem extends Hold {
  readonly id: number;
  readonly volume: VolumeRecord;
  /** What removing it would free. */
  ownedBytes(): number;
  /** What removing it and all older ones would free. */
  reclaimedBytes(): number;
}

export function snapshotItems(cluster: Cluster, volume: VolumeRecord): SnapshotItem[] {
  const sizes = once(() => cluster.volumes.inspect(volume.id, ({ db }) => heldBytes(db)));
  const holds = cluster.volumes.ifAvailable(
    volume.id,
    () => new Snapshots(cluster, volume).holds(),
    asWarning(cluster.caller),
  );
  return (holds ?? []).map((hold) => ({
    ...hold,
    id: snapshotId(volume.id, hold),
    volume,
    ownedBytes: () => sizes().get(hold.epoch)?.alone ?? 0,
    reclaimedBytes: () => sizes().get(hold.epoch)?.withOlder ?? 0,
  }));
}

function size(name: string, short: string, bytesOf: (item: SnapshotItem) => number): Field<SnapshotItem> {
  return { name, short, isNumeric: true, get: (item) => String(inMegabytes(bytesOf(item))) };
}

function time(name: string, short: string, timeOf: (item: SnapshotItem) => number | null): Field<SnapshotItem> {
  const get = (item: SnapshotItem): string | undefined => {
    const millis = timeOf(item);
    return millis === null ? undefined : formatJavaDate(millis);
  };
  return { name, short, isNumeric: true, get, compared: (item) => timeOf(item) ?? 0 };
}

export const snapshotListing = new Listing<SnapshotItem>(
  [
    { name: 'snapshotid', short: 'id', isNumeric: true, get: ({ id }) => String(id) },
    { name: 'snapshotname', short: 'n', get: ({ name }) => name },
    { name: 'volumename', short: 'vn', get: ({ volume }) => volume.name },
    { name: 'volumeid', short: 'vid', isNumeric: true, get: ({ volume }) => String(volume.id) },
    { name: 'volumepath', short: 'vp', get: ({ volume }) => volume.mountPath },
    { name: 'ownername', short: 'on', get: ({ owner }) => owner },
    { name: 'ownertype', short: 'ot', isNumeric: true, get: () => OWNED_BY_USER },
    size('ownedsize', 'os', (item) => item.ownedBytes()),
    size('sharedSize', 'ss', (item) => Math.max(0, item.usedBytes - item.ownedBytes())),
    size('cumulativeReclaimSizeMB', 'cs', (item) => item.reclaimedBytes()),
    time('creationtime', 'ct', ({ created }) => created),
    time('expirytime', 'et', ({ expires }) => expires),
    { name: 'volumeSnapshotAces', get: ({ readAce, writeAce }) => ({ readAce, writeAce }) },
  ],
  ['snapshotid', 'snapshotname', 'volumename', 'ownedsize', 'creationtime', 'expirytime'],
);
