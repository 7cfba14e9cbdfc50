import type { Cluster } from '../../../cluster/cluster.ts';

export type Work<T> = (cluster: Cluster) => T;

/** The way to a local cluster, by itself or inside a transaction. `path` is the table or stream that `work` uses. */
export interface Access {
  read<T>(path: string, work: Work<T>): Promise<T>;
  write<T>(path: string, work: Work<T>): Promise<T>;
  /** All of it comes from one state of the table. */
  scan<T>(path: string, work: Work<Iterable<T>>): AsyncIterable<T>;
}
