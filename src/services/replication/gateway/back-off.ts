import { notAhead } from '../../../base/clock.ts';
import { backOffMs } from '../../../base/retry.ts';
import type { Caller } from '../../../storage/access/caller.ts';
import type { Database } from '../../../storage/sqlite/database.ts';
import type { Volumes } from '../../../storage/volumes/volumes.ts';

export interface BackOff {
  /** In a row. */
  readonly failures: number;
  readonly retryAt: number;
  readonly reason: string;
}

const WAITS = { firstWaitMs: 1000, longestWaitMs: 300_000 };

/** The addresses that have not answered. They are kept in the catalog, since a command seldom lives to try twice. */
export class BackOffs {
  private readonly db: Database;

  constructor(
    { catalog }: Volumes,
    private readonly caller: Caller,
  ) {
    this.db = catalog.db;
  }

  of(address: string): BackOff | undefined {
    return this.db.get('SELECT * FROM back_offs WHERE address = @address', { address });
  }

  /** Undefined once it is due for another try, or the clock has been set back. */
  resting(address: string): BackOff | undefined {
    const backOff = this.of(address);
    const left = (backOff?.retryAt ?? 0) - this.caller.now();
    return left > 0 && left <= WAITS.longestWaitMs ? backOff : undefined;
  }

  /** Returns the wait, which doubles with each failure. */
  failed(address: string, reason: string): number {
    const failures = (this.of(address)?.failures ?? 0) + 1;
    const waitMs = backOffMs(WAITS, failures);
    const row = { address, failures, retryAt: notAhead(this.caller.now()) + waitMs, reason };
    this.db.run('REPLACE INTO back_offs VALUES (@address, @failures, @retryAt, @reason)', row);
    return waitMs;
  }

  answered(address: string): void {
    if (this.of(address)) this.db.run('DELETE FROM back_offs WHERE address = @address', { address });
  }
}
