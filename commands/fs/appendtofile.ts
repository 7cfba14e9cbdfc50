import { defineCommand } from '../../src/core/command.ts';
import { spooled } from '../../src/formats/host-output.ts';
import { hostFileSource } from '../../src/services/transfer/sources.ts';
import { appendFile, beforeWriting, requireWritable, writeFile } from '../../src/storage/files/files.ts';
import type { Node } from '../../src/storage/files/namespace.ts';
import { attempt, destinationOf, PUT_SAMPLE, splitDestination } from '../shared/fs/operands.ts';
import { pathParam, refuseOwnStore, sourcesAndDestination } from './shared/put.ts';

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
      for (const { name, size } of sources) if (size !== undefined) refuseOwnStore(context, name);
      const present = namespace.find(path);
      const check = (): Node => {
        const place = present ?? namespace.parentFor(path);
        if (present) requireWritable(namespace, present);
        place.volume.requireWrite(namespace.caller, path);
        return place;
      };
      const { volume } = present ? beforeWriting(namespace, present, check) : namespace.creating('CREATE', path, check);
      const append = (chunks: Iterable<Buffer>): void =>
        volume.write(namespace.caller, path, () => {
          const file = namespace.find(path);
          if (file) appendFile(namespace, file, chunks);
          else writeFile(namespace, path, chunks);
        });
      const joined = (function* () {
        for (const source of sources) yield* source.read();
      })();
      return sources.some(({ size }) => size === undefined) ? spooled(joined, append) : append(joined);
    });
  },
});
