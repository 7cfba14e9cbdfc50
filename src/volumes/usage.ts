import { Errno, MaprError } from '../base/errors.ts';
import type { Database } from '../store/database.ts';
import type { VolumeRecord } from './catalog.ts';

/** A write that frees this much also gives the pages back to the disk. */
const SHRINK_BYTES = 2 ** 20;

export function usedBytes(db: Database): number {
  return db.one<{ bytes: number }>('SELECT bytes FROM usage').bytes;
}

function megabytes(bytes: number): string {
  return `${Number((bytes / 2 ** 20).toPrecision(6))} MB`;
}

/** Counts the bytes of one write against the volume's quotas. */
export class UsageMeter {
  private readonly before: number;
  private used: number;

  constructor(
    private readonly db: Database,
    private readonly volume: VolumeRecord,
  ) {
    this.before = this.used = usedBytes(db);
  }

  /** A volume that is already past its quota may still shrink. */
  charge(bytes: number, path: string): void {
    const { name, settings } = this.volume;
    this.used += bytes;
    if (settings.quota === 0 || this.used <= Math.max(this.before, settings.quota)) return;
    throw new MaprError(
      Errno.quotaExceeded,
      `Disk quota exceeded: volume ${name} may hold ${megabytes(settings.quota)}`,
      {
        place: path,
        hint: `delete something, or raise it with "volume modify -name ${name} -quota <size>"`,
      },
    );
  }

  /** Forgets what `work` charged if it fails. */
  tentatively<T>(work: () => T): T {
    const { used } = this;
    try {
      return work();
    } catch (error) {
      this.used = used;
      throw error;
    }
  }

  /** Stores the count, and returns a warning if this write passed the advisory quota. */
  save(): string | undefined {
    const { db, before, used } = this;
    const { name, settings } = this.volume;
    if (used !== before) db.run('UPDATE usage SET bytes = @used', { used });
    if (before - used >= SHRINK_BYTES) db.exec('PRAGMA incremental_vacuum');
    const hasPassed = settings.advisoryquota > 0 && before <= settings.advisoryquota && used > settings.advisoryquota;
    return hasPassed
      ? `volume ${name} is now past its advisory quota of ${megabytes(settings.advisoryquota)}`
      : undefined;
  }
}
