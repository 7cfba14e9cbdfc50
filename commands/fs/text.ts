import { MaprError } from '../../src/base/errors.ts';
import { defineCommand } from '../../src/core/command.ts';
import type { Output } from '../../src/core/output.ts';
import { unzipped } from '../../src/formats/gzip.ts';
import { spoolAll } from '../../src/formats/host-output.ts';
import { readFile } from '../../src/storage/files/files.ts';
import type { Namespace, Node } from '../../src/storage/files/namespace.ts';
import { params } from '../shared/fs/cat.ts';
import { failureOf, matchesOf, PUT_SAMPLE } from '../shared/fs/operands.ts';

async function* textOf(namespace: Namespace, node: Node): AsyncGenerator<Buffer> {
  const isZipped = Buffer.concat([...readFile(namespace, node, 0, 2)]).toString('hex') === '1f8b';
  try {
    yield* isZipped ? unzipped(readFile(namespace, node)) : readFile(namespace, node);
  } catch (error) {
    throw error instanceof MaprError ? error.with({ place: node.path }) : error;
  }
}

export const fsText = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-text'],
  summary: 'Print files, unpacking those that are gzip',
  inLibrary: false,
  params,
  examples: [[PUT_SAMPLE, 'fs -text /tmp/customers.jsonl']],
  async run({ path: paths }, { cluster: { namespace } }) {
    const failures: Output[] = [];
    async function* everything(): AsyncGenerator<Buffer> {
      for (const path of paths) {
        try {
          for (const node of matchesOf(namespace, path)) yield* textOf(namespace, node);
        } catch (error) {
          failures.push(failureOf(error, [path]));
        }
      }
    }
    // zlib streams only asynchronously, and output is written synchronously.
    const chunks = await spoolAll(everything());
    return [{ kind: 'bytes', chunks }, ...failures];
  },
});
