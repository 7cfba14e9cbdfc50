import { formatFileTime } from '../../base/dates.ts';
import { invalid } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { adoptTables, dropUnownedTables } from '../../datasets/table/storage.ts';
import { followInodeNumbers, isEmptyVolume } from '../../storage/files/inodes.ts';
import { applyChanges, type Changes, type CopyOptions } from '../../storage/sqlite/changes.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { currentEpochs, type EpochWrite } from '../../storage/sqlite/epochs.ts';
import { revertTo } from '../../storage/sqlite/history.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import { addHold, freeHoldName, type Hold, readHolds, saveHold } from '../../storage/volumes/holds.ts';
import type { Followed } from '../../storage/volumes/settings.ts';
import { releaseHolds } from '../snapshots/release.ts';
import { holdAttributes, replacingContent, Snapshots } from '../snapshots/snapshots.ts';
import { following, requirePolicies } from './guards.ts';
import { presentState } from './send.ts';

/** A state of another volume, on its way into a mirror. */
export interface Delivery {
  /** The SQLite file that holds it. `plan` sees it as the schema `other`. */
  readonly file: string;
  readonly sourceUuid: string;
  readonly sourceName: string;
  readonly settings: Followed;
  readonly state: string;
  readonly usedBytes: number;
  /** Picks the hold to start from among those of the mirror, which come newest first. Without one, all is copied. */
  plan(db: Database, holds: readonly Hold[]): { base: Hold | undefined; changes: Changes; options: CopyOptions };
  /** The last chance to give up. */
  beforeCommit(): void;
}

export function notAMirror({ name }: VolumeRecord): Error {
  return invalid(
    `volume ${name} is not a mirror`,
    `name the mirror, or make this one a mirror with "volume modify -name ${name} -type mirror -source <volume>@<cluster>"`,
  );
}

/** Taking or releasing a hold changes the epochs of the write that does it. */
function renewed({ db }: EpochWrite): EpochWrite {
  return { db, ...currentEpochs(db) };
}

/**
 * Brings a mirror to the delivered state in one transaction. What it held before stays readable as its mirrorsnap,
 * until the next delivery. If that was not a copy of anything, it is kept for good.
 */
export function receive(cluster: Cluster, record: VolumeRecord, delivery: Delivery): void {
  const snapshots = new Snapshots(cluster, record);
  const { volume } = snapshots;
  const facts = holdAttributes(cluster, record);
  const followed = (): VolumeRecord => {
    const present = volume.record();
    const settings = following(present.settings, delivery.settings);
    requirePolicies(cluster.volumes, delivery.sourceName, settings);
    return { ...present, settings };
  };
  const apply = (): Hold =>
    snapshots.writeAsSystem((write) => {
      const { db } = write;
      if (!volume.record().settings.source) throw notAMirror(record);
      // A missing policy is refused before the copy, not after it.
      followed();
      const holds = readHolds(db);
      const { base, changes, options } = delivery.plan(db, holds.toReversed());
      const present = presentState(db);
      const isOnlyCopy = !present && !isEmptyVolume(db);
      const before = addHold(write, {
        ...facts,
        kind: isOnlyCopy ? 'snapshot' : 'mirrorsnap',
        name: `${record.name}/${write.epoch}`,
        state: present?.state ?? null,
      });
      write.charge(delivery.usedBytes - volume.usedBytes());

      if (base && base.state !== present?.state) revertTo(renewed(write), base.epoch);
      applyChanges(renewed(write), changes, options);
      adoptTables(renewed(write));
      followInodeNumbers(write);
      const run = Math.max(0, ...holds.map((hold) => hold.run ?? 0)) + 1;
      const { state, usedBytes, sourceUuid: peer } = delivery;
      addHold(renewed(write), { ...facts, kind: 'received', name: `received/${run}`, state, usedBytes, peer, run });

      const isSuperseded = (hold: Hold): boolean =>
        hold.kind === 'received' || hold.kind === 'mirrorsnap' || (hold.kind === 'sent' && hold.peer === peer);
      releaseHolds(write, holds.filter(isSuperseded));
      dropUnownedTables(write);
      const named = { ...before, name: freeHoldName(db, `${record.name}.mirrorsnap.${formatFileTime(write.now)}`) };
      saveHold(write, named);
      delivery.beforeCommit();
      // The catalog commits first, so that new content is never seen under the old ACEs.
      cluster.volumes.changeCatalog((catalog) => catalog.save(followed()));
      return named;
    });
  const before = replacingContent(cluster, record, () => volume.db.transactionWith(delivery.file, apply));
  if (before.kind !== 'snapshot') return;
  cluster.caller.warn(`${record.name} had changes of its own; they are kept in its snapshot ${before.name}`);
}
