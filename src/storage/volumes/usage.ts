// Tracks the bytes that a volume uses, and enforces quotas as it is written.
import { Errno, MaprError } from '../../base/errors.ts';
import { once } from '../../base/lazy.ts';
import type { Database } from '../sqlite/database.ts';
import type { Condition } from './alarms.ts';
import type { VolumeRecord } from './catalog.ts';
import { entityOf } from './entities.ts';
import { advisoryQuotaExceeded, entityQuotas, type Quotas, quotaExceeded, volumeQuotas } from './quotas.ts';
import type { Volumes } from './volumes.ts';

/** A write that frees this much also gives the pages back to the disk. */
const SHRINK_BYTES = 2 ** 20;

export function usedBytes(db: Database): number {
  return db.one<{ bytes: number }>('SELECT bytes FROM usage').bytes;
}

interface Limit extends Quotas {
  /** The bytes in the other volumes that count against the same quota. */
  readonly elsewhere: number;
}

function limitsOf({ entities }: Volumes, volume: VolumeRecord): Limit[] {
  const own = { ...volumeQuotas(volume), elsewhere: 0 };
  const entity = entities.stored(entityOf(volume));
  if (!entity?.quota && !entity?.advisoryquota) return [own];
  return [own, { ...entityQuotas(entity), elsewhere: entities.usedBytes(entity, volume.id) }];
}

/** Counts the bytes of one write against the quotas of the volume and of its entity. */
export class UsageMeter {
  private readonly before: number;
  private used: number;
  /** The limits are read lazily, since only a write that grows the volume needs them. */
  private readonly limits: () => Limit[];

  constructor(
    private readonly db: Database,
    private readonly cluster: Volumes,
    volume: VolumeRecord,
    private readonly now: () => number,
  ) {
    this.before = this.used = usedBytes(db);
    this.limits = once(() => limitsOf(cluster, volume));
  }

  /** A volume that is already past its quota may still shrink. */
  charge(bytes: number, path: string): void {
    this.used += bytes;
    if (this.used <= this.before) return;
    const broken = this.limits().find(({ quota, elsewhere }) => quota > 0 && elsewhere + this.used > quota);
    if (!broken) return;
    const condition = { ...quotaExceeded(broken), quota: broken.quota, used: broken.elsewhere + this.before };
    this.cluster.alarms.raise(condition, this.now());
    throw new MaprError(Errno.quotaExceeded, condition.description, {
      place: path,
      hint: `delete something, or raise it with "${broken.command} -quota <size>"`,
    });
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

  /** Stores the count, and returns the advisory quotas that this write passed. */
  save(): Condition[] {
    const { db, before, used } = this;
    if (used !== before) db.run('UPDATE usage SET bytes = @used', { used });
    if (used < before) db.markFreeing();
    if (before - used >= SHRINK_BYTES) db.shrink();
    if (used <= before) return [];
    const isPassed = ({ advisoryquota, elsewhere }: Limit): boolean =>
      advisoryquota > 0 && elsewhere + before <= advisoryquota && elsewhere + used > advisoryquota;
    const passed = this.limits().filter(isPassed).map(advisoryQuotaExceeded);
    for (const condition of passed) this.cluster.alarms.raise(condition, this.now());
    return passed;
  }
}
