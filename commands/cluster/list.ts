import { FIRST_CLUSTER } from '../../src/cluster/home.ts';
import { defineCommand } from '../../src/core/command.ts';

const CREATE = 'cluster create dr.example.com';

export const clusterList = defineCommand({
  dialect: 'maprlite',
  words: ['cluster', 'list'],
  summary: 'List the clusters of this home',
  inLibrary: true,
  params: {},
  examples: [[CREATE, 'cluster list']],
  run(_, { cluster }) {
    const rows = cluster.clusters.names().map((name) => {
      const { catalog } = cluster.other(name).volumes;
      return {
        name,
        default: name === FIRST_CLUSTER,
        volumes: catalog.list().length,
        administrator: catalog.administrator(),
      };
    });
    return { kind: 'rows', rows };
  },
});
