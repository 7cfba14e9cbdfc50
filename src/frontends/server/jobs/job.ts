import type { Cluster } from '../../../cluster/cluster.ts';
import type { Session } from '../../../core/session.ts';

/** What a job runs with, in one of the pool's threads. */
export interface JobContext {
  /** The session of the user who logged in. */
  readonly session: Session;
  /** The first cluster, as that user sees it. */
  readonly cluster: Cluster;
}
