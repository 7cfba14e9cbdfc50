// Prints the content of files, for cat, head, tail and text.
import type { Output } from '../../../src/core/output.ts';
import { readFile } from '../../../src/storage/files/files.ts';
import type { Namespace } from '../../../src/storage/files/namespace.ts';
import { eachEntry, pathsParam, type TypedPath } from './operands.ts';

export const KILOBYTE = 1024;

export const params = { path: pathsParam };

export function catPaths(
  namespace: Namespace,
  paths: readonly TypedPath[],
  offset?: number,
  length?: number,
): Iterable<Output> {
  return eachEntry(namespace, paths, (node) => [{ kind: 'bytes', chunks: readFile(namespace, node, offset, length) }]);
}
