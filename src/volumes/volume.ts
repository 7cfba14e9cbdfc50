import { requireAce } from '../access/ace.ts';
import type { Caller } from '../access/caller.ts';
import { Errno, MaprError } from '../base/errors.ts';
import type { Database } from '../store/database.ts';
import { currentEpochs, type EpochWrite } from '../store/epochs.ts';
import type { VolumeRecord } from './catalog.ts';
import { UsageMeter, usedBytes } from './usage.ts';
import type { Volumes } from './volumes.ts';

/** Proof of having passed `Volume.write`. Nothing in a volume can be changed without one. */
export interface VolumeWrite extends EpochWrite {
  readonly now: number;
  /** Counts bytes added, or freed if negative. It refuses growth past the quota. */
  charge(bytes: number): void;
}

/** The meter of the write that is under way on a file. Nested writes share it, so only their net growth counts. */
const meters = new WeakMap<Database, UsageMeter>();

function writeWith(db: Database, caller: Caller, meter: UsageMeter, path: string): VolumeWrite {
  return { db, ...currentEpochs(db), now: caller.now(), charge: (bytes) => meter.charge(bytes, path) };
}

/** One volume's file, and the gate that every read and write of its content passes. */
export class Volume {
  constructor(
    readonly cluster: Volumes,
    readonly id: number,
    private readonly open: () => Database,
  ) {}

  get db(): Database {
    return this.open();
  }

  record(): VolumeRecord {
    const record = this.cluster.catalog.byId(this.id);
    if (record) return record;
    throw new MaprError(Errno.notFound, 'the volume was removed while the command ran', {
      hint: 'check "volume list"',
    });
  }

  usedBytes(): number {
    return usedBytes(this.db);
  }

  requireRead(caller: Caller, path: string): void {
    const { name, settings } = this.record();
    requireAce(settings.readAce, caller, `the readAce of volume ${name}`, path);
  }

  /** Also worth calling before long preparations, so that a refusal comes at once. */
  requireWrite(caller: Caller, path: string): VolumeRecord {
    const record = this.record();
    const { name, settings } = record;
    if (settings.readonly) {
      throw new MaprError(Errno.readOnly, `volume ${name} is read-only`, {
        place: path,
        hint: `allow writes with "volume modify -name ${name} -readonly 0"`,
      });
    }
    requireAce(settings.writeAce, caller, `the writeAce of volume ${name}`, path);
    return record;
  }

  /** The one write path: lock, access check, the work with its old versions kept, quota, commit. Calls may nest. */
  write<T>(caller: Caller, path: string, work: (write: VolumeWrite) => T): T {
    const { db } = this;
    const { transaction } = this.cluster;
    const check = (): VolumeRecord => this.requireWrite(caller, path);
    if (transaction.isOpen) transaction.join(db, check().name, check);
    const outer = meters.get(db);
    if (outer) return outer.tentatively(() => db.transaction(() => work(writeWith(db, caller, outer, path))));

    const { result, warning } = db.transaction(() => {
      // Checked under the lock, since the settings may have changed during the wait for it.
      const meter = new UsageMeter(db, check());
      meters.set(db, meter);
      try {
        return { result: work(writeWith(db, caller, meter, path)), warning: meter.save() };
      } finally {
        meters.delete(db);
      }
    });
    if (warning) caller.warn(warning);
    return result;
  }
}
