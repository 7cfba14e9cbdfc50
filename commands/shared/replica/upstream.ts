// Declares the upstream commands, for tables and for streams.
import { type Command, defineCommand, param } from '../../../src/core/command.ts';
import { path } from '../../../src/core/param-types.ts';
import { placeOf } from '../../../src/services/replication/dataset.ts';
import { drainAll } from '../../../src/services/replication/delivery.ts';
import { addUpstreamAt, listUpstreams, removeUpstreamAt } from '../../../src/services/replication/upstream.ts';
import { CREATE_SOURCE, datasetAt, type Noun } from './params.ts';

const replicaPath = param(path, 'The path of the replica', { required: true });
const params = {
  path: replicaPath,
  upstream: param(path, 'The path of the source; /mapr/<cluster>/... in another cluster', { required: true }),
};

export function upstreamCommands(noun: Noun): Record<'add' | 'list' | 'remove', Command> {
  const flags = '-path /apps/b -upstream /apps/a';
  const setup = [
    CREATE_SOURCE[noun],
    `${noun} create -path /apps/b -copymetafrom /apps/a`,
    `${noun} upstream add ${flags}`,
  ];
  return {
    add: defineCommand({
      dialect: 'maprcli',
      words: [noun, 'upstream', 'add'],
      summary: `Let a source write to a ${noun}`,
      details: 'Its changes are written in your name, and need your rights.',
      params,
      examples: [setup],
      async run(args, { cluster }) {
        const source = placeOf(args.upstream, cluster);
        addUpstreamAt(cluster, datasetAt(cluster, noun, args.path), source);
        if (cluster.clusters.has(source.cluster)) await drainAll(cluster.other(source.cluster), false);
      },
    }),
    list: defineCommand({
      dialect: 'maprcli',
      words: [noun, 'upstream', 'list'],
      summary: `List the sources that may write to a ${noun}`,
      readOnly: true,
      params: { path: replicaPath },
      examples: [[...setup, `${noun} upstream list -path /apps/b`]],
      run(args, context) {
        const upstreams = listUpstreams(datasetAt(context.cluster, noun, args.path));
        const rows = upstreams.map(({ cluster, path, idx, uuid = '' }) => ({ cluster, [noun]: path, idx, uuid }));
        return { kind: 'rows', rows };
      },
    }),
    remove: defineCommand({
      dialect: 'maprcli',
      words: [noun, 'upstream', 'remove'],
      summary: `Stop a source from writing to a ${noun}; its changes then wait in its queue`,
      params,
      examples: [[...setup, `${noun} upstream remove ${flags}`]],
      run: (args, { cluster }) =>
        removeUpstreamAt(datasetAt(cluster, noun, args.path), placeOf(args.upstream, cluster)),
    }),
  };
}
