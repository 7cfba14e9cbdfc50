// Starts and stops mirror runs, and reports their status. A run copies the changes of a source volume to its mirror.
import { Errno, MaprError } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { bytesOfChanges, changesBetween } from '../../storage/sqlite/changes.ts';
import { fetchingOffloaded, offloadedBytesOf } from '../../storage/tiers/copies.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import { type Hold, lastReceived, readHolds } from '../../storage/volumes/holds.ts';
import { type Job, type JobRecord, MIRROR_JOB } from '../../storage/volumes/jobs.ts';
import { Snapshots } from '../snapshots/snapshots.ts';
import { handedOnBy } from './follow.ts';
import { pacer, rateOf } from './pace.ts';
import { notAMirror, receive } from './receive.ts';
import { holdPresent, type NamedState } from './send.ts';
import { findSource, type Located, requireAlikeInTiering, requireSource } from './sources.ts';

export interface MirrorStatus {
  readonly job: JobRecord | undefined;
  /** The last state that the mirror received, if it has ever been synchronised. */
  readonly received: Hold | undefined;
}

/** Runs and watches the mirrors of one cluster. */
export class Mirrors {
  constructor(private readonly cluster: Cluster) {}

  require(name: string): VolumeRecord {
    const record = this.cluster.volumes.catalog.require(name);
    if (record.settings.source) return record;
    throw notAMirror(record);
  }

  status({ id }: VolumeRecord): MirrorStatus {
    const { volumes } = this.cluster;
    return { job: volumes.jobs.latest(id, MIRROR_JOB), received: volumes.inspect(id, ({ db }) => lastReceived(db)) };
  }

  /** Copies what the source has changed since a state that both hold, or everything if there is none. */
  run(mirror: VolumeRecord, isFull = false): void {
    const { cluster } = this;
    const { volumes, caller } = cluster;
    const named = mirror.settings.source;
    if (!named) throw notAMirror(mirror);
    volumes.requireAction(caller, mirror, 'restore');
    volumes.jobs.run(mirror, 'copy', MIRROR_JOB, caller.now, (job) => {
      const source = requireSource(cluster, mirror, named);
      requireAlikeInTiering(source.record, mirror.settings.tieringenable === true);
      const sent = holdPresent(source.cluster, source.record, {
        kind: 'sent',
        name: `sent/${mirror.name}`,
        peer: mirror.uuid,
      });
      try {
        this.copy(source, sent, mirror, job, isFull);
      } catch (error) {
        this.release(source, (hold) => hold.epoch === sent.epoch);
        throw error;
      }
      this.release(source, ({ peer, epoch }) => peer === mirror.uuid && epoch !== sent.epoch);
      this.followAccessTimes(mirror, source.record);
    });
  }

  /** Stops a run. The mirror stays as it was before the run. */
  stop(mirror: VolumeRecord): void {
    const { volumes, caller } = this.cluster;
    volumes.requireAction(caller, mirror, 'restore');
    if (volumes.jobs.latest(mirror.id, MIRROR_JOB)?.state === 'Running')
      volumes.jobs.stop(mirror.id, 'copy', 'Aborted');
  }

  /** Frees what the source kept for a mirror that has been removed. */
  forget({ uuid, settings }: VolumeRecord): void {
    const source = settings.source && findSource(this.cluster, settings.source);
    if (source) this.release(source, ({ peer }) => peer === uuid);
  }

  private copy(source: Located, sent: NamedState, mirror: VolumeRecord, job: Job, isFull: boolean): void {
    receive(this.cluster, mirror, {
      file: source.cluster.volumes.fileOf(source.record.id),
      sourceUuid: source.record.uuid,
      state: sent.state,
      sourceName: source.record.name,
      settings: handedOnBy(source),
      usedBytes: sent.usedBytes,
      plan: (db, own) => {
        const theirs = readHolds(db, 'other').filter(({ state, epoch }) => state !== null && epoch <= sent.epoch);
        if (theirs.at(-1)?.epoch !== sent.epoch) {
          throw new MaprError(Errno.cancelled, `the snapshot ${sent.name} was removed from the source`, {
            hint: 'start the mirror again',
          });
        }
        const twinOf = (hold: Hold): Hold | undefined => theirs.findLast(({ state }) => state === hold.state);
        const base = isFull ? undefined : own.find(twinOf);
        const changes = changesBetween((base && twinOf(base)?.epoch) ?? 0, sent.epoch);
        job.report(0, { isFull: changes.isWhole });
        const fetched = source.record.settings.tierid ? offloadedBytesOf(db, changes) : 0;
        const onBytes = pacer(job, bytesOfChanges(db, changes) + fetched, rateOf(this.cluster.volumes, mirror));
        const volume = source.cluster.volumes.get(source.record.id);
        return { base, changes, options: fetchingOffloaded(volume, { onBytes }, job.checkStop) };
      },
      beforeCommit: job.checkStop,
    });
  }

  /** Releases holds if it can. Any that remain cost only space, and the next run releases them. */
  private release({ cluster, record }: Located, isDone: (hold: Hold) => boolean): void {
    try {
      new Snapshots(cluster, record).removeWhere(isDone);
    } catch (error) {
      if (!(error instanceof MaprError)) throw error;
    }
  }

  private followAccessTimes(mirror: VolumeRecord, { settings }: VolumeRecord): void {
    const { atimeUpdateInterval = 0, atimeTrackingStartTime } = settings;
    if (atimeUpdateInterval === (mirror.settings.atimeUpdateInterval ?? 0)) return;
    this.cluster.volumes.changeCatalog((catalog) => {
      const current = catalog.byId(mirror.id);
      if (current?.settings.source)
        catalog.save({ ...current, settings: { ...current.settings, atimeUpdateInterval, atimeTrackingStartTime } });
    });
  }
}
