// Creates, lists, preserves, restores and removes a volume's snapshots. A snapshot is a named hold on an epoch (see
// src/storage/volumes/holds.ts), so taking one copies no data.
import { notAhead } from '../../base/clock.ts';
import { formatFileTime } from '../../base/dates.ts';
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { dropUnownedTables } from '../../datasets/table/storage.ts';
import type { Action } from '../../storage/access/acl.ts';
import { isReplicated } from '../../storage/replica-queue/links.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { revertTo } from '../../storage/sqlite/history.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import {
  addHold,
  freeHoldName,
  type Hold,
  holdNamed,
  isSnapshot,
  type NewHold,
  readHolds,
  saveHold,
} from '../../storage/volumes/holds.ts';
import { type JobRecord, SNAPSHOT_JOB } from '../../storage/volumes/jobs.ts';
import type { Volume, VolumeWrite } from '../../storage/volumes/volume.ts';
import { releaseHolds } from './release.ts';
import { markDivergedLinks } from './restored-links.ts';
import { rightsChangedByRestore } from './rights-changes.ts';

/** The same limit as on a cluster. */
const MAX_SNAPSHOTS = 4092;
const MAX_NAME_BYTES = 255;
const RESTORE_JOB = 'restore';

/** A snapshot's name must be valid as the name of a directory. */
function checkName(name: string): void {
  if (/^(?!\.\.?$)[^/\p{Cc}]+$/u.test(name) && Buffer.byteLength(name) <= MAX_NAME_BYTES) return;
  throw invalid(`${quote(name)} is not a snapshot name`, `use up to ${MAX_NAME_BYTES} bytes, without a /`);
}

/** What every hold notes about the moment at which it is made. */
export function holdAttributes(cluster: Cluster, { settings }: VolumeRecord): Omit<NewHold, 'kind' | 'name'> {
  const { caller } = cluster;
  return {
    owner: caller.user.name,
    created: notAhead(caller.now()),
    readAce: settings.readAce,
    writeAce: settings.writeAce,
  };
}

/** Replaces all that a volume holds, and warns of the volumes that lose their mount points by that. */
export function replacingContent<T>({ mounts, caller }: Cluster, record: VolumeRecord, replace: () => T): T {
  const inside = mounts.mountedBelow(record).filter(({ parentId }) => parentId === record.id);
  const result = replace();
  for (const { name, mountPath } of inside.filter((each) => !mounts.isMounted(each))) {
    caller.warn(
      `volume ${name} is no longer mounted at ${mountPath}; it keeps its data, and "volume mount" mounts it again`,
    );
  }
  return result;
}

/** The snapshots of one volume, with the hidden holds that mirrors and dumps keep. */
export class Snapshots {
  readonly volume: Volume;

  constructor(
    private readonly cluster: Cluster,
    readonly record: VolumeRecord,
  ) {
    this.volume = cluster.volumes.get(record.id);
  }

  /** Lists the holds, oldest first. */
  holds(): Hold[] {
    return this.cluster.volumes.inspect(this.record.id, ({ db }) => readHolds(db));
  }

  require(name: string, db: Database = this.volume.db): Hold {
    const hold = holdNamed(db, name);
    if (hold) return hold;
    const names = readHolds(db).flatMap((each) => (isSnapshot(each) ? each.name : []));
    throw new MaprError(Errno.notFound, `No such snapshot of volume ${this.record.name}: ${quote(name)}`, {
      hint: didYouMean(name, names, `"volume snapshot list -volume ${this.record.name}" shows them`),
    });
  }

  create(name: string, retainMs?: number): Hold {
    checkName(name);
    return this.change('m', (write) => {
      if (holdNamed(write.db, name)) {
        throw new MaprError(Errno.exists, `Snapshot ${quote(name)} of volume ${this.record.name} already exists`, {
          hint: 'choose another name',
        });
      }
      if (readHolds(write.db).filter(isSnapshot).length >= MAX_SNAPSHOTS) {
        throw new MaprError(Errno.tooBig, `a volume has at most ${MAX_SNAPSHOTS} snapshots`, { hint: 'remove some' });
      }
      const expires = retainMs === undefined ? null : notAhead(write.now) + retainMs;
      return addHold(write, { ...holdAttributes(this.cluster, this.volume.record()), kind: 'snapshot', name, expires });
    });
  }

  /**
   * Takes a scheduled snapshot, named for the time when it was due. A tick that was killed may have taken it already.
   */
  createScheduled(firedAt: number, retainMs: number | undefined): Hold {
    const { cluster, record, volume } = this;
    const name = formatFileTime(firedAt);
    return cluster.volumes.jobs.run(record, 'tick', SNAPSHOT_JOB, cluster.caller.now, () => {
      const taken = holdNamed(volume.db, name);
      // The name may be in use, since a local time occurs twice when the clocks go back.
      return taken && taken.created >= firedAt ? taken : this.create(freeHoldName(volume.db, name), retainMs);
    });
  }

  remove(names: readonly string[]): void {
    this.change('m', (write) =>
      releaseHolds(
        write,
        names.map((name) => this.require(name, write.db)),
      ),
    );
  }

  /** Removes those that `isDone` picks under the lock, and returns them. */
  removeWhere(isDone: (hold: Hold) => boolean): Hold[] {
    if (!this.holds().some(isDone)) return [];
    return this.writeAsSystem((write) => {
      const done = readHolds(write.db).filter(isDone);
      releaseHolds(write, done);
      return done;
    });
  }

  /** Cancels the snapshots' expiry. A mirrorsnap becomes a snapshot, since the mirror's next run would replace it. */
  preserve(names: readonly string[]): void {
    this.change('m', (write) => {
      for (const hold of names.map((name) => this.require(name, write.db))) {
        saveHold(write, { ...hold, expires: null, kind: isSnapshot(hold) ? 'snapshot' : hold.kind });
      }
    });
  }

  /**
   * Restores the volume to a snapshot, and keeps all snapshots, later ones included. Permissions are restored with the
   * data, and each that changes gets a warning.
   */
  restore(name: string): void {
    const { cluster, record, volume } = this;
    cluster.volumes.requireAction(cluster.caller, record, 'restore');
    this.require(name);
    volume.requireWrite(cluster.caller, record.name);
    cluster.volumes.jobs.run(record, 'copy', RESTORE_JOB, cluster.caller.now, (job) => {
      job.report(0, { snapshot: name });
      const changedRights = replacingContent(cluster, record, () =>
        volume.write(cluster.caller, record.name, (write) => {
          const hold = this.require(name, write.db);
          const changes = rightsChangedByRestore(cluster.caller, volume, hold);
          write.charge(hold.usedBytes - volume.usedBytes());
          markDivergedLinks(write.db, hold.epoch);
          revertTo(write, hold.epoch);
          dropUnownedTables(write);
          return changes;
        }),
      );
      for (const change of changedRights) cluster.caller.warn(change);
    });
    if (isReplicated(volume.db))
      cluster.caller.warn('a restore is not replicated, so sources and replicas may differ; set those up again');
  }

  lastRestore(): JobRecord | undefined {
    return this.cluster.volumes.jobs.latest(this.record.id, RESTORE_JOB);
  }

  /** A write that needs no right to the data, and works on a volume that is read-only. */
  writeAsSystem<T>(work: (write: VolumeWrite) => T): T {
    this.cluster.volumes.transaction.requireNone();
    return this.volume.writeAsSystem(this.cluster.caller, this.record.name, work);
  }

  private change<T>(action: Action<'volume'>, work: (write: VolumeWrite) => T): T {
    this.cluster.volumes.requireAction(this.cluster.caller, this.record, action);
    return this.writeAsSystem(work);
  }
}
