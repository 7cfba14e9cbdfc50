import { requireAce } from '../access/ace.ts';
import type { Caller } from '../access/caller.ts';
import { Errno, MaprError } from '../base/errors.ts';
import type { Database } from '../store/database.ts';
import { currentEpochs, type EpochWrite } from '../store/epochs.ts';
import type { VolumeRecord } from './catalog.ts';
import type { Volumes } from './volumes.ts';

/** Proof of having passed `Volume.write`. Nothing in a volume can be changed without one. */
export interface VolumeWrite extends EpochWrite {
  readonly now: number;
  /** Counts bytes added, or freed if negative. It refuses growth past the quota. */
  charge(bytes: number): void;
}

function usedBytes(db: Database): number {
  return db.one<{ bytes: number }>('SELECT bytes FROM usage').bytes;
}

function megabytes(bytes: number): string {
  return `${Number((bytes / 2 ** 20).toPrecision(6))} MB`;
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

  /** The one write path: lock, access check, the work with its old versions kept, quota, commit. */
  write<T>(caller: Caller, path: string, work: (write: VolumeWrite) => T): T {
    const { db } = this;
    const { transaction } = this.cluster;
    if (transaction.isOpen) transaction.join(db, this.requireWrite(caller, path).name);
    let warning: string | undefined;
    const result = db.transaction(() => {
      // Checked under the lock, since the settings may have changed during the wait for it.
      const { name, settings } = this.requireWrite(caller, path);
      const before = usedBytes(db);
      let used = before;
      const charge = (bytes: number): void => {
        used += bytes;
        if (settings.quota === 0 || used <= Math.max(before, settings.quota)) return;
        throw new MaprError(
          Errno.quotaExceeded,
          `Disk quota exceeded: volume ${name} may hold ${megabytes(settings.quota)}`,
          {
            place: path,
            hint: `delete something, or raise it with "volume modify -name ${name} -quota <size>"`,
          },
        );
      };
      const outcome = work({ db, ...currentEpochs(db), now: caller.now(), charge });
      if (used !== before) db.run('UPDATE usage SET bytes = bytes + @added', { added: used - before });
      if (settings.advisoryquota > 0 && before <= settings.advisoryquota && used > settings.advisoryquota) {
        warning = `volume ${name} is now past its advisory quota of ${megabytes(settings.advisoryquota)}`;
      }
      return outcome;
    });
    if (warning) caller.warn(warning);
    return result;
  }
}
