// Defines the context that a job gets in one of the pool's threads.

import type { Cluster } from '../../../cluster/cluster.ts';
import type { Session } from '../../../core/session.ts';

export interface JobContext {
  /** The session belongs to the user who logged in. */
  readonly session: Session;
  /** This is the first cluster, as that user sees it. */
  readonly cluster: Cluster;
}
