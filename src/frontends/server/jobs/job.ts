import type { Cluster } from '../../../cluster/cluster.ts';
import type { Runner } from '../../cli/runner.ts';

/** What a job runs with, in one of the pool's threads. */
export interface JobContext {
  /** As the user who logged in. */
  readonly cluster: Cluster;
  /** Runs commands as that user. */
  runner(): Runner;
}
