// Implements `cluster.transaction` on a local cluster.

import { invalid } from '../../../base/errors.ts';
import type { Cluster } from '../../../cluster/cluster.ts';
import type { Access, Work } from './access.ts';
import { untilUnlocked } from './locks.ts';
import type { Sessions } from './sessions.ts';

/** This holds the items that a scan has not yet returned. */
interface Rest {
  items: Iterator<unknown>;
}

class OpenTransaction implements Access {
  private hasVolume = false;
  private hasEnded = false;
  private readonly scans = new Set<Rest>();

  constructor(private readonly cluster: Cluster) {}

  async read<T>(path: string, work: Work<T>): Promise<T> {
    if (!this.hasVolume) await this.untilUnlocked(path);
    return work(this.enter(path));
  }

  async write<T>(path: string, work: Work<T>): Promise<T> {
    if (!this.hasVolume) await this.untilUnlocked(path);
    const cluster = this.enter(path);
    // A scan would see the writes of its own connection, so it is read to its end first.
    for (const scan of this.scans) scan.items = Array.from({ [Symbol.iterator]: () => scan.items }).values();
    this.scans.clear();
    return work(cluster);
  }

  async *scan<T>(path: string, work: Work<Iterable<T>>): AsyncGenerator<T> {
    if (!this.hasVolume) await this.untilUnlocked(path);
    const scan: Rest = { items: work(this.enter(path))[Symbol.iterator]() };
    this.scans.add(scan);
    try {
      for (let next = scan.items.next(); !next.done; next = scan.items.next()) {
        yield next.value as T;
        this.requireOpen();
      }
    } finally {
      this.scans.delete(scan);
      scan.items.return?.();
    }
  }

  end(): void {
    this.hasEnded = true;
    for (const { items } of this.scans) items.return?.();
  }

  private untilUnlocked(path: string): Promise<void> | undefined {
    this.requireOpen();
    return untilUnlocked(this.cluster, path);
  }

  private requireOpen(): void {
    if (this.hasEnded) throw invalid('the transaction has ended', 'await each of its calls inside its function');
  }

  /** Even a read takes the lock, so that no other process changes the data that a later write depends on. */
  private enter(path: string): Cluster {
    this.requireOpen();
    const { namespace, caller } = this.cluster;
    const volume = this.hasVolume ? undefined : namespace.find(path)?.volume;
    if (volume?.rulings(caller, 'write', path).every(({ allows }) => allows)) {
      volume.write(caller, path, () => {});
      this.hasVolume = true;
    }
    return this.cluster;
  }
}

export function inTransaction<T>(sessions: Sessions, work: (access: Access) => T | Promise<T>): Promise<T> {
  return sessions.writing((lease) =>
    lease.write(async (cluster) => {
      const { transaction } = lease.session;
      const open = new OpenTransaction(cluster);
      transaction.begin();
      try {
        const result = await sessions.mutex.holdFor(() => work(open)).finally(() => open.end());
        transaction.commit();
        return result;
      } finally {
        if (transaction.isOpen) transaction.rollback();
      }
    }),
  );
}
