import { Errno, MaprError } from '../../src/base/errors.ts';
import { FIRST_CLUSTER, holdsData } from '../../src/cluster/home.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { boolean } from '../../src/core/param-types.ts';
import { removeCluster } from '../../src/services/volumes/remove.ts';
import { clusterNameParam, requireControl } from '../shared/cluster.ts';

const CREATE = 'cluster create dr.example.com';

export const clusterRemove = defineCommand({
  dialect: 'maprlite',
  words: ['cluster', 'remove'],
  summary: 'Remove a cluster, with all its volumes',
  inLibrary: true,
  params: { name: clusterNameParam, force: param(boolean, 'Also when it holds data', { default: 'false' }) },
  examples: [[CREATE, 'cluster remove dr.example.com']],
  async run({ name, force }, { cluster }) {
    if (name === FIRST_CLUSTER) {
      throw new MaprError(Errno.notPermitted, `the first cluster, ${name}, cannot be removed`, {
        hint: 'to start afresh, delete the home',
      });
    }
    const removed = cluster.other(name);
    requireControl(removed);
    if (!force && holdsData(removed)) {
      throw new MaprError(Errno.notEmpty, `cluster ${name} holds volumes or files`, {
        hint: 'add --force to delete them too',
      });
    }
    await removeCluster(cluster, name);
  },
});
