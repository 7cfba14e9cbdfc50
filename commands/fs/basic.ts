import { Errno, hasId } from '../../src/base/errors.ts';
import { pathError } from '../../src/base/path-errors.ts';
import { isDirectory, type Namespace, type Node } from '../../src/fs/namespace.ts';
import { defineCommand, param } from '../core/declare.ts';
import { type Output, say } from '../core/output.ts';
import { flag } from '../core/types.ts';
import { attempt, eachEntry, operands, pathsParam, type TypedPath, typedPath } from './operands.ts';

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

const skipTrash = param(flag, 'Delete at once, as is always done');

function removePaths(
  namespace: Namespace,
  paths: readonly TypedPath[],
  isRecursive: boolean,
  mayBeMissing: boolean,
): Iterable<Output> {
  const remove = (node: Node, typed: TypedPath): Output[] => {
    if (isDirectory(node) && !isRecursive) throw pathError('EISDIR', node.path, 'add -r to delete it with its content');
    namespace.remove(node);
    return [say(`Deleted ${typed.show(node.path)}`, { deleted: node.path })];
  };
  return eachEntry(namespace, paths, remove, mayBeMissing);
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
    path: pathsParam,
  },
  examples: [['fs -mkdir /tmp/scratch', 'fs -rm -r /tmp/scratch']],
  run: ({ path, f, r }, { cluster }) => removePaths(cluster.namespace, path, r === true, f === true),
});

export const fsRemoveRecursively = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-rmr'],
  summary: 'The same as fs -rm -r',
  params: { skipTrash, path: pathsParam },
  examples: [['fs -mkdir /tmp/scratch', 'fs -rmr /tmp/scratch']],
  run: ({ path }, { cluster }) => removePaths(cluster.namespace, path, true, false),
});

export const fsRemoveDirectory = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-rmdir'],
  summary: 'Delete empty directories',
  params: { 'ignore-fail-on-non-empty': param(flag, 'Say nothing about one that is not empty'), path: pathsParam },
  examples: [['fs -mkdir /tmp/scratch', 'fs -rmdir /tmp/scratch']],
  run: (args, { cluster: { namespace } }) =>
    eachEntry(namespace, args.path, (node) => {
      try {
        namespace.removeEmptyDirectory(node);
      } catch (error) {
        if (!args['ignore-fail-on-non-empty'] || !hasId(error, Errno.notEmpty)) throw error;
      }
    }),
});
