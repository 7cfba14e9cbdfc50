// The shared steps of offload, recall and compaction jobs: uploading objects, committing, auditing and reporting
// progress.
import { Errno, hasId, MaprError } from '../../base/errors.ts';
import { inBatches, sumOf } from '../../base/iterate.ts';
import type { Caller } from '../access/caller.ts';
import type { Operation } from '../audit-outbox/operations.ts';
import { auditOf } from '../files/auditing.ts';
import { readInode } from '../files/inodes.ts';
import type { Database } from '../sqlite/database.ts';
import type { Job } from '../volumes/jobs.ts';
import type { Volume, VolumeWrite } from '../volumes/volume.ts';
import { Archive, requireTenant } from './archive.ts';
import { seal } from './cipher.ts';
import {
  addObject,
  deleteObject,
  emptyObjects,
  hasPieces,
  type Location,
  type TierObject,
  writeOffObject,
} from './ledger.ts';
import { leftForOtherHomes } from './sharing.ts';
import { OBJECT_BYTES } from './stores/object-store.ts';
import { Tiers } from './tiers.ts';

export type TierJobKind = 'offload' | 'recall' | 'compaction' | 'file offload' | 'file recall';

/** Tiny chunks count for this much, which bounds the rows of one transaction. */
const LEAST_WEIGHT = 1024;

/** Groups items into what one object holds. */
export function inObjects<T>(items: Iterable<T>, bytesOf: (item: T) => number): Iterable<T[]> {
  return inBatches(items, OBJECT_BYTES, (item) => Math.max(bytesOf(item), LEAST_WEIGHT));
}

export interface Actor {
  readonly caller: Caller;
  /** Told how far the job is, from 0 to 1. */
  readonly onProgress?: ((fraction: number) => void) | undefined;
}

/** A job at work. It holds the volume's tier lane, so nothing else changes the volume's objects and pieces. */
export class TierRun {
  readonly archive: Archive;
  /** What it has offloaded, recalled or reclaimed. */
  bytes = 0;
  private readonly started = performance.now();
  private readonly work = { total: 0, done: 0 };
  private readonly logged = new Set<string>();
  private readonly kept = new Set<string>();
  private hasWarned = false;
  private fault: MaprError | undefined;

  constructor(
    readonly volume: Volume,
    readonly job: Job,
    readonly kind: TierJobKind,
    private readonly actor: Actor,
  ) {
    this.archive = new Archive(volume, job.checkStop);
  }

  get db(): Database {
    return this.volume.db;
  }

  get caller(): Caller {
    return this.actor.caller;
  }

  expect(work: number): void {
    this.work.total += work;
    this.advance(0, 0);
  }

  advance(work: number, bytes: number): void {
    this.work.done += work;
    this.bytes += bytes;
    const fraction = Math.min(this.work.done / (this.work.total || 1), 0.99);
    this.actor.onProgress?.(fraction);
    this.job.report(fraction, { bytes: this.bytes, millis: performance.now() - this.started });
  }

  /** Commits one step, even on a mirror or a read-only volume. The lock is never held while waiting for the tier. */
  commit<T>(work: (write: VolumeWrite) => T): T {
    this.job.checkStop();
    return this.volume.writeAsSystem(this.caller, this.volume.record().name, work);
  }

  /** Inside `commit`. A file gets one record in a job, however many objects it spans; one that is deleted gets none. */
  audit(operation: Operation, files: readonly { readonly ino: number }[]): void {
    const { volume, logged } = this;
    for (const ino of new Set(files.map((file) => file.ino))) {
      const key = `${operation} ${ino}`;
      const inode = logged.has(key) ? undefined : readInode(volume.db, ino);
      const audit = inode && auditOf(this.caller, operation, [{ volume, inode, path: '', name: '' }]);
      if (!audit) continue;
      audit.changed();
      logged.add(key);
    }
  }

  /** Remembers a failure and lets the job go on. The job fails when it ends. */
  recordFailure(error: MaprError): void {
    this.fault ??= error;
  }

  /** Stores the data of some items as one object, and reads it back. Nothing refers to it yet. */
  upload<Item extends { readonly data: Buffer }>(items: readonly Item[]): (Item & { location: Location })[] {
    if (items.length === 0) return [];
    const { tenant, store, share } = this.archive;
    const { cluster, id } = this.volume;
    const [name, pieces] = [share.newName(), items.map(({ data }) => seal(tenant, data))];
    const [key, whole] = [this.archive.keyOf(name), Buffer.concat(pieces)];
    // An object on a bare mount point would be hidden once the disk is back.
    if (hasPieces(this.db)) store.requirePresent?.();
    // The object is recorded before the upload, so that whatever a crash leaves in the tier can be found and deleted.
    if (!requireTenant(this.volume).hasObjects) new Tiers(cluster).noteObjects(tenant);
    this.commit((write) => addObject(write, { name, bytes: whole.length }));
    store.put(key, whole);
    // A volume that was removed meanwhile has had its folder emptied already.
    if (!cluster.catalog.byId(id)) store.remove(key);
    if (!store.get(key)?.equals(whole) || store.lostShards?.(key).length) {
      throw new MaprError(Errno.io, 'the tier gave back something else than it was given', {
        place: store.placeOf(key),
        hint: 'the data is still where it was; check the storage behind the tier',
      });
    }
    let end = 0;
    return items.map((item, at) => {
      const bytes = pieces[at]?.length ?? 0;
      end += bytes;
      return { ...item, location: { object: name, position: end - bytes, bytes } };
    });
  }

  /** Deletes the empty objects and returns their bytes. One that cannot be deleted is retried by the next job. */
  removeEmptyObjects(): number {
    let bytes = 0;
    const untried = emptyObjects(this.db).filter(({ name }) => !this.kept.has(name));
    for (const objects of inBatches(untried, 64)) {
      const removed = objects.filter((object) => this.tryToRemove(object));
      this.commit((write) => {
        for (const object of objects) (removed.includes(object) ? deleteObject : writeOffObject)(write, object);
      });
      bytes += sumOf(removed.map((object) => object.bytes));
    }
    return bytes;
  }

  /** Gives the freed pages back to the disk. Doing that after each object would move the rest of the file every time. */
  shrinkFile(): void {
    this.db.shrink();
  }

  finish(): void {
    this.advance(0, 0);
    if (this.fault) throw this.fault;
    this.actor.onProgress?.(1);
  }

  private tryToRemove({ name, bytes }: TierObject): boolean {
    const { share, store, tenant } = this.archive;
    const keep = (reason: string): false => {
      // An object without bytes has been reported by an earlier job.
      if (bytes > 0 && !this.hasWarned) this.caller.warn(reason);
      this.hasWarned ||= bytes > 0;
      this.kept.add(name);
      return false;
    };
    if (!share.mayDelete(name)) return keep(leftForOtherHomes(this.volume.cluster, tenant));
    try {
      store.remove(this.archive.keyOf(name));
      return true;
    } catch (error) {
      // A bucket that protects its old versions must not stop the job.
      if (hasId(error, Errno.notPermitted)) return keep(`${error.description}; ${error.details.hint}`);
      throw error;
    }
  }
}

/** Each step of `work` commits by itself, so a job that is stopped keeps what it has done. */
export function runTierJob(volume: Volume, kind: TierJobKind, actor: Actor, work: (run: TierRun) => void): TierRun {
  requireTenant(volume);
  return volume.cluster.jobs.run(volume.record(), 'tier', kind, actor.caller.now, (job) => {
    const run = new TierRun(volume, job, kind, actor);
    run.archive.share.claimOnce(run.db);
    work(run);
    run.finish();
    return run;
  });
}
