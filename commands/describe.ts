import { defineCommand } from '../src/core/command.ts';
import { asYaml } from '../src/formats/yaml/writer.ts';
import { describeCluster } from '../src/services/manifest/describe.ts';
import { SCHEMA } from './apply/schema.ts';

export const describe = defineCommand({
  dialect: 'maprlite',
  words: ['describe'],
  summary: 'Print the cluster as a file for apply',
  details: 'It leaves out data, and settings that have their usual values. It warns of what a file cannot declare.',
  params: {},
  examples: [['volume create -name shop -path /shop -quota 10G', 'table create -path /shop/orders', 'describe']],
  run(_, { cluster }) {
    const description = describeCluster(cluster, SCHEMA);
    return { kind: 'text', lines: asYaml(description).trimEnd().split('\n'), rows: [description] };
  },
});
