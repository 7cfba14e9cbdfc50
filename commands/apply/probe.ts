import { invalid, MaprError } from '../../src/base/errors.ts';
import type { Cluster } from '../../src/cluster/cluster.ts';
import { boolean } from '../../src/core/param-types.ts';
import { placeOf } from '../../src/services/replication/dataset.ts';
import { ask } from '../../src/services/replication/destination.ts';
import { findRemoteVolume } from '../../src/services/replication/remote-mirror.ts';
import { topicPath } from '../shared/stream/params.ts';
import { FROM_ROOT } from './entry.ts';
import type { Flags, Step } from './step.ts';

async function lookAt(cluster: Cluster, flags: Flags): Promise<void> {
  const { replica, changelog, source = '', useexistingreplica = 'false' } = flags;
  const path = changelog === undefined ? replica : topicPath.parse(changelog, FROM_ROOT).stream;
  if (path === undefined) {
    const [name = '', where = ''] = source.split('@');
    await findRemoteVolume(cluster, name, where);
    return;
  }
  const place = placeOf(path, cluster);
  const found = await ask(cluster, place.cluster, 'describe', { path: place.path });
  if (changelog && found?.type !== 'changelog stream')
    throw invalid(`${path} is no changelog stream`, 'make it there with "stream create -ischangelog true"');
  if (replica && found && !boolean.parse(useexistingreplica, FROM_ROOT))
    throw invalid(`${path} already exists`, 'choose another path, or add "useexistingreplica: true" to copy into it');
}

/** A step that reaches into another home cannot be tried out, so a gateway is asked what is at its other end. */
export async function probe({ action, flags, origin }: Step, cluster: Cluster): Promise<void> {
  try {
    if (action === 'create') await lookAt(cluster, flags);
  } catch (error) {
    throw error instanceof MaprError && origin ? error.within(origin.place) : error;
  }
}
