import { posix } from 'node:path';
import type { Namespace, Node } from '../../src/fs/namespace.ts';
import { copyTree, moveTree } from '../../src/fs/trees.ts';
import { defineCommand, param } from '../core/declare.ts';
import type { Output } from '../core/output.ts';
import {
  attempt,
  copyOptions,
  copyParams,
  destinationOf,
  eachEntry,
  matchesOf,
  operands,
  PUT_SAMPLE,
  splitDestination,
  type TypedPath,
  typedPath,
} from './operands.ts';

const pathParam = param(
  typedPath,
  'Paths or patterns; then the destination, a directory if they are several',
  operands,
);

function toDestination(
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

export const fsCopy = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-cp'],
  summary: 'Copy files and directories within the cluster',
  details:
    'A directory is copied whole or not at all. Symbolic links inside it stay links. mapr copytable copies tables.',
  params: { ...copyParams, path: pathParam },
  examples: [[PUT_SAMPLE, 'fs -cp /tmp/customers.jsonl /apps']],
  run: (args, { cluster: { namespace } }) =>
    toDestination(namespace, args.path, (node, path) => copyTree(namespace, node, path, copyOptions(args))),
});

export const fsMove = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-mv'],
  summary: 'Move or rename files, tables and directories',
  details: 'It never replaces anything. To another volume, files are copied and then deleted, and tables cannot move.',
  params: { path: pathParam },
  examples: [[PUT_SAMPLE, 'fs -mv /tmp/customers.jsonl /apps/people.jsonl']],
  run: (args, { cluster: { namespace } }) =>
    toDestination(namespace, args.path, (node, path) => moveTree(namespace, node, path)),
});
