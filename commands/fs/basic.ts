import { pathError } from '../../src/base/path-errors.ts';
import { readFile } from '../../src/fs/files.ts';
import { expandGlob } from '../../src/fs/glob.ts';
import { isDirectory, type Namespace } from '../../src/fs/namespace.ts';
import { defineCommand, param } from '../core/declare.ts';
import { type Output, say } from '../core/output.ts';
import { flag } from '../core/types.ts';
import { attempt, matchesOf, type TypedPath, typedPath } from './operands.ts';

const operands = { operand: 'only', many: true, required: true } as const;

export const fsMakeDirectory = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-mkdir'],
  summary: 'Make directories',
  params: {
    p: param(flag, 'Make missing parents too, and accept a directory that exists'),
    path: param(typedPath, 'The directories to make', operands),
  },
  examples: [['fs -mkdir -p /apps/shop/incoming']],
  *run({ p: withParents, path: paths }, { cluster: { namespace } }) {
    for (const path of paths) {
      yield* attempt(path, () => {
        if (withParents) namespace.ensureDirectory(path.absolute);
        else namespace.makeDirectory(path.absolute);
      });
    }
  },
});

export function* catPaths(namespace: Namespace, paths: readonly TypedPath[]): Generator<Output> {
  for (const path of paths) {
    yield* attempt(path, function* () {
      for (const node of matchesOf(namespace, path)) {
        yield* attempt(path, () => [{ kind: 'bytes', pieces: readFile(namespace, node) }]);
      }
    });
  }
}

export const fsCat = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-cat'],
  summary: 'Print files',
  params: { path: param(typedPath, 'Paths or patterns', operands) },
  examples: [['fs -put customers.jsonl /tmp', "fs -cat '/tmp/*.jsonl'"]],
  run: ({ path }, { cluster }) => catPaths(cluster.namespace, path),
});

const skipTrash = param(flag, 'Delete at once, as is always done');

function* removePaths(
  namespace: Namespace,
  paths: readonly TypedPath[],
  isRecursive: boolean,
  mayBeMissing: boolean,
): Generator<Output> {
  for (const path of paths) {
    yield* attempt(path, function* () {
      for (const node of mayBeMissing ? expandGlob(namespace, path.absolute) : matchesOf(namespace, path)) {
        yield* attempt(path, () => {
          if (isDirectory(node) && !isRecursive)
            throw pathError('EISDIR', node.path, 'add -r to delete it with its content');
          namespace.remove(node);
          return [say(`Deleted ${path.show(node.path)}`, { deleted: node.path })];
        });
      }
    });
  }
}

export const fsRemove = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-rm'],
  summary: 'Delete files, tables and directories',
  details: 'A directory is deleted whole or not at all, and never while a volume is mounted in it. There is no trash.',
  params: {
    f: param(flag, 'Say nothing about a path that does not exist'),
    r: param(flag, 'Delete a directory with everything in it', { aliases: ['R'] }),
    skipTrash,
    path: param(typedPath, 'Paths or patterns', operands),
  },
  examples: [['fs -mkdir /tmp/scratch', 'fs -rm -r /tmp/scratch']],
  run: ({ path, f, r }, { cluster }) => removePaths(cluster.namespace, path, r === true, f === true),
});

export const fsRemoveRecursively = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-rmr'],
  summary: 'The same as fs -rm -r',
  params: { skipTrash, path: param(typedPath, 'Paths or patterns', operands) },
  examples: [['fs -mkdir /tmp/scratch', 'fs -rmr /tmp/scratch']],
  run: ({ path }, { cluster }) => removePaths(cluster.namespace, path, true, false),
});
