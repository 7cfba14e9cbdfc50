// What -rm and -rmr share.
import { pathError } from '../../../src/base/path-errors.ts';
import { param } from '../../../src/core/command.ts';
import { type Output, say } from '../../../src/core/output.ts';
import { flag } from '../../../src/core/param-types.ts';
import { isDirectory, type Namespace, type Node } from '../../../src/storage/files/namespace.ts';
import { eachEntry, type TypedPath } from '../../shared/fs/operands.ts';

export const skipTrash = param(flag, 'Delete at once, as is always done');

export function removePaths(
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
