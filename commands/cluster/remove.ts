import { Errno, MaprError } from '../../src/base/errors.ts';
import { FIRST_CLUSTER, holdsData } from '../../src/cluster/home.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { boolean } from '../../src/core/param-types.ts';
import { Mirrors } from '../../src/services/mirrors/mirrors.ts';
import { releaseRemoteSource } from '../../src/services/replication/remote-mirror.ts';
import { TierLifecycle } from '../../src/storage/tiers/lifecycle.ts';
import { nameParam, requireControl } from './shared/clusters.ts';

const CREATE = 'cluster create dr.example.com';

export const clusterRemove = defineCommand({
  dialect: 'maprlite',
  words: ['cluster', 'remove'],
  summary: 'Remove a cluster, with all its volumes',
  inLibrary: true,
  params: { name: nameParam, force: param(boolean, 'Also when it holds data', { default: 'false' }) },
  examples: [[CREATE, 'cluster remove dr.example.com']],
  async run({ name, force }, { cluster }) {
    if (name === FIRST_CLUSTER) {
      throw new MaprError(Errno.notPermitted, `the first cluster, ${name}, cannot be removed`, {
        hint: 'to start afresh, delete the home',
      });
    }
    const doomed = cluster.other(name);
    requireControl(doomed);
    if (!force && holdsData(doomed)) {
      throw new MaprError(Errno.notEmpty, `cluster ${name} holds volumes or files`, {
        hint: 'add --force to delete them too',
      });
    }
    const records = doomed.volumes.catalog.list();
    new TierLifecycle(doomed).emptyAll();
    // The tickets that reach other homes go with the cluster.
    for (const record of records) await releaseRemoteSource(doomed, record);
    cluster.clusters.remove(name);
    for (const record of records) new Mirrors(cluster).forget(record);
  },
});
