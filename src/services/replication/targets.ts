import type { Cluster } from '../../cluster/cluster.ts';
import type { Link, LinkTarget } from '../../storage/replica-queue/links.ts';
import { Dataset, showPlace } from './dataset.ts';

export function showTarget({ kind, target }: Pick<Link, 'kind' | 'target'>): string {
  const whole = kind === 'elasticsearch' ? `${target.cluster}/${target.path}` : showPlace(target);
  return kind === 'changelog' ? `${whole}:${target.part}` : whole;
}

/** A replica in this home is shown under the name that it has now. */
export function presentTarget(home: Cluster, { target }: Link): LinkTarget {
  const { address, cluster } = target;
  const found = address && home.clusters.has(cluster) ? Dataset.at(home.other(cluster), address) : undefined;
  return { ...target, path: found?.path ?? target.path };
}
