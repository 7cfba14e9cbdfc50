// Defines how the library's tables and topics reach a local cluster.

import type { Cluster } from '../../../cluster/cluster.ts';

export type Work<T> = (cluster: Cluster) => T;

/** Access is either direct or inside a transaction. `path` is the table or stream that `work` uses. */
export interface Access {
  read<T>(path: string, work: Work<T>): Promise<T>;
  write<T>(path: string, work: Work<T>): Promise<T>;
  /** A whole scan sees one consistent state of the table. */
  scan<T>(path: string, work: Work<Iterable<T>>): AsyncIterable<T>;
}
