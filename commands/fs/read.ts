import { invalid, MaprError } from '../../src/base/errors.ts';
import { readFile } from '../../src/fs/files.ts';
import { followFile } from '../../src/fs/follow.ts';
import type { Namespace, Node } from '../../src/fs/namespace.ts';
import { unzipped } from '../../src/transfer/gzip.ts';
import { spoolAll } from '../../src/transfer/host-output.ts';
import { defineCommand, param } from '../core/declare.ts';
import type { Output } from '../core/output.ts';
import { flag, integer } from '../core/types.ts';
import { eachEntry, failureOf, matchesOf, PUT_SAMPLE, pathsParam, type TypedPath } from './operands.ts';

const KILOBYTE = 1024;
const USUAL_PAUSE_MS = 250;
const params = { path: pathsParam };

export function catPaths(
  namespace: Namespace,
  paths: readonly TypedPath[],
  offset?: number,
  length?: number,
): Iterable<Output> {
  return eachEntry(namespace, paths, (node) => [{ kind: 'bytes', pieces: readFile(namespace, node, offset, length) }]);
}

export const fsCat = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-cat'],
  summary: 'Print files',
  params,
  examples: [[PUT_SAMPLE, "fs -cat '/tmp/*.jsonl'"]],
  run: ({ path }, { cluster }) => catPaths(cluster.namespace, path),
});

export const fsHead = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-head'],
  summary: 'Print the first kilobyte of a file',
  params,
  examples: [[PUT_SAMPLE, 'fs -head /tmp/customers.jsonl']],
  run: ({ path }, { cluster }) => catPaths(cluster.namespace, path, 0, KILOBYTE),
});

export const fsTail = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-tail'],
  summary: 'Print the last kilobyte of a file',
  params: {
    f: param(flag, 'Then print what is appended to it, until it is removed or you stop the command'),
    s: param(integer(1), `With -f, the milliseconds between two looks; ${USUAL_PAUSE_MS} by default`),
    ...params,
  },
  examples: [[PUT_SAMPLE, 'fs -tail /tmp/customers.jsonl']],
  run({ f, s: pauseMs, path: paths }, { cluster: { namespace } }) {
    if (!f && pauseMs !== undefined) throw invalid('-s needs -f', 'add -f');
    if (!f) return catPaths(namespace, paths, -KILOBYTE);
    if (paths.flatMap((path) => matchesOf(namespace, path, true)).length > 1)
      throw invalid('-f follows one file', 'name only one');
    return eachEntry(namespace, paths, (node) => [
      { kind: 'bytes', pieces: followFile(namespace, node, KILOBYTE, pauseMs ?? USUAL_PAUSE_MS) },
    ]);
  },
});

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
    const pieces = await spoolAll(everything());
    return [{ kind: 'bytes', pieces }, ...failures];
  },
});
