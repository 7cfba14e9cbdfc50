// The operands of -cp and -mv.
import { posix } from 'node:path';
import { param } from '../../../src/core/command.ts';
import type { Output } from '../../../src/core/output.ts';
import type { Namespace, Node } from '../../../src/storage/files/namespace.ts';
import {
  attempt,
  destinationOf,
  eachEntry,
  matchesOf,
  operands,
  splitDestination,
  type TypedPath,
  typedPath,
} from '../../shared/fs/operands.ts';

export const pathParam = param(
  typedPath,
  'Paths or patterns; then the destination, a directory if they are several',
  operands,
);

export function toDestination(
  namespace: Namespace,
  paths: readonly TypedPath[],
  carry: (node: Node, path: string) => void,
): Iterable<Output> {
  const [sources, destination] = splitDestination(paths);
  return attempt(destination, () => {
    const count =
      sources.length > 1 ? sources.length : sources.flatMap((source) => matchesOf(namespace, source, true)).length;
    const { placeFor } = destinationOf(namespace, destination, count);
    return eachEntry(namespace, sources, (node, source) =>
      attempt([source, destination], () => carry(node, placeFor(posix.basename(node.path)))),
    );
  });
}
