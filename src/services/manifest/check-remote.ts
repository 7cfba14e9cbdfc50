// Checks, for a dry run, the steps that reach into another home.
import { invalid, MaprError } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { placeOf } from '../replication/dataset.ts';
import { ask } from '../replication/destination.ts';
import { findRemoteVolume } from '../replication/remote-mirror.ts';
import { splitTopicPath } from './manifest.ts';
import type { Flags, Step } from './step.ts';
import { isTrue } from './step.ts';

async function lookAt(cluster: Cluster, flags: Flags): Promise<void> {
  const { replica, changelog, source = '', useexistingreplica = 'false' } = flags;
  const path = changelog === undefined ? replica : splitTopicPath(changelog).stream;
  if (path === undefined) {
    const [name = '', where = ''] = source.split('@');
    await findRemoteVolume(cluster, name, where);
    return;
  }
  const place = placeOf(path, cluster);
  const found = await ask(cluster, place.cluster, 'describe', { path: place.path });
  if (changelog && found?.type !== 'changelog stream')
    throw invalid(`${path} is no changelog stream`, 'make it there with "stream create -ischangelog true"');
  if (replica && found && !isTrue(useexistingreplica))
    throw invalid(`${path} already exists`, 'choose another path, or add "useexistingreplica: true" to copy into it');
}

/** A step that reaches into another home cannot be tried out, so a gateway is asked what is at its other end. */
export async function checkRemoteStep({ action, flags, origin }: Step, cluster: Cluster): Promise<void> {
  try {
    if (action === 'create') await lookAt(cluster, flags);
  } catch (error) {
    throw error instanceof MaprError && origin ? error.within(origin.place) : error;
  }
}
