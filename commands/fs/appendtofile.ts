import { defineCommand } from '../../src/core/command.ts';
import { hostFileSource } from '../../src/services/transfer/sources.ts';
import { appendSources } from '../../src/services/transfer/upload.ts';
import { attempt, destinationOf, PUT_SAMPLE, splitDestination } from '../shared/fs/operands.ts';
import { pathParam, sourcesAndDestination } from './shared/put.ts';

export const fsAppend = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-appendToFile'],
  summary: 'Add local files to the end of a file, which is made if need be',
  details: 'Either all of them are added, or none.',
  params: { path: pathParam },
  examples: [[PUT_SAMPLE, 'fs -appendToFile customers.jsonl /tmp/customers.jsonl']],
  *run({ path: paths }, context) {
    const { namespace } = context.cluster;
    splitDestination(paths);
    const [names, destination] = sourcesAndDestination(paths, context);
    yield* attempt(destination, () => {
      const { path } = destinationOf(namespace, destination, 1);
      const sources = names.map((name) => (name === '-' ? context.host.standardInput() : hostFileSource(name)));
      appendSources(context.cluster, sources, path);
    });
  },
});
