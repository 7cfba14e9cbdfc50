import { existsSync } from 'node:fs';
import { Errno, MaprError } from '../../base/errors.ts';
import { lockPath } from '../replica-queue/folders.ts';
import type { Database } from '../sqlite/database.ts';
import { isLocked, tryLock } from '../sqlite/lock-file.ts';
import type { Volumes } from '../volumes/volumes.ts';

/** What a supervisor has on record about its gateway. */
export interface Watch {
  readonly pid: number | null;
  readonly supervisorPid: number | null;
  /** Since the gateway last ran well, or the supervisor last rested. */
  readonly restarts: number;
  /** Set while the supervisor rests. */
  readonly retryAt: number | null;
  readonly lastExit: string | null;
}

export interface Listener extends Watch {
  readonly address: string;
  /** 0 for one that someone runs in the foreground, and which is forgotten when it ends. */
  readonly isSupervised: number;
}

/** Someone who only looks at a lock holds it for a moment. */
const PROBE_MS = 1000;

/** The gateway processes of a cluster. Each holds a lock while it lives, so a dead one is never taken for running. */
export class Listeners {
  private readonly db: Database;

  constructor(private readonly cluster: Volumes) {
    this.db = cluster.catalog.db;
  }

  list(): Listener[] {
    const all = this.db.all<Listener>('SELECT * FROM listeners ORDER BY address');
    return all.filter(({ address, isSupervised }) => isSupervised || this.isRunning(address));
  }

  get(address: string): Listener | undefined {
    return this.db.get('SELECT * FROM listeners WHERE address = @address', { address });
  }

  isRunning(address: string): boolean {
    return isLocked(lockPath(this.cluster, `gateway-${address}`));
  }

  /** Whether its supervisor lives. */
  isSupervised(address: string): boolean {
    return isLocked(lockPath(this.cluster, `supervisor-${address}`));
  }

  /** A process ends when it is removed, its service is stopped, or its cluster is deleted. */
  isWanted(address: string): boolean {
    const sql =
      "SELECT 1 FROM listeners WHERE address = @address AND 'gateway' NOT IN (SELECT name FROM stopped_services)";
    return existsSync(this.db.path) && this.db.get(sql, { address }) !== undefined;
  }

  /** There are gateways, and none of them runs. */
  haveFailed(): boolean {
    const all = this.list();
    return all.length > 0 && !all.some(({ address }) => this.isRunning(address));
  }

  configure(address: string): void {
    this.db.run(
      'INSERT INTO listeners (address, isSupervised) VALUES (@address, 1) ON CONFLICT DO UPDATE SET isSupervised = 1',
      { address },
    );
  }

  /** Called by a gateway once it listens. */
  enter(address: string): { close(): void } {
    this.db.run('INSERT OR IGNORE INTO listeners (address) VALUES (@address)', { address });
    return this.lock('gateway', address);
  }

  lockSupervisor(address: string): { close(): void } {
    return this.lock('supervisor', address);
  }

  update(address: string, change: Partial<Watch>): void {
    const columns = Object.keys(change).map((name) => `${name} = @${name}`);
    this.db.run(`UPDATE listeners SET ${columns.join()} WHERE address = @address`, { ...change, address });
  }

  remove(address: string): void {
    this.db.run('DELETE FROM listeners WHERE address = @address', { address });
  }

  private lock(role: 'gateway' | 'supervisor', address: string): { close(): void } {
    const lock = tryLock(lockPath(this.cluster, `${role}-${address}`), PROBE_MS);
    if (lock) return lock;
    throw new MaprError(Errno.busy, `a ${role} already runs for ${address}`, { hint: 'see "gateway status"' });
  }
}
