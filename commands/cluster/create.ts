import { defineCommand } from '../../src/core/command.ts';
import { clusterNameParam, requireControl } from '../shared/cluster.ts';

const CREATE = 'cluster create dr.example.com';

export const clusterCreate = defineCommand({
  dialect: 'maprlite',
  words: ['cluster', 'create'],
  summary: 'Add a cluster to this home',
  details: 'maprcli commands reach it with -cluster <name>, and paths with /mapr/<name>/.',
  inLibrary: true,
  params: { name: clusterNameParam },
  examples: [[CREATE, 'volume list -cluster dr.example.com', 'ls /mapr/dr.example.com']],
  run({ name }, { cluster }) {
    requireControl(cluster);
    cluster.clusters.create(name, cluster.caller);
  },
});
