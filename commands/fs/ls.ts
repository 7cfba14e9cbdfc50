import { formatMinute } from '../../src/base/dates.ts';
import { type Args, defineCommand, param } from '../../src/core/command.ts';
import type { Output } from '../../src/core/output.ts';
import { flag } from '../../src/core/param-types.ts';
import { formatMode } from '../../src/storage/access/mode.ts';
import { readAttributes } from '../../src/storage/files/auditing.ts';
import { isDirectory, type Namespace, type Node } from '../../src/storage/files/namespace.ts';
import { replicationOf } from '../../src/storage/files/node.ts';
import { aligned, readableSize } from '../shared/fs/layout.ts';
import { eachEntry, pathsOrHere, showTree, type TypedPath } from '../shared/fs/operands.ts';

const params = {
  d: param(flag, 'List a directory itself, not its content'),
  R: param(flag, 'List everything below'),
  h: param(flag, 'Show sizes as 1.5 M'),
  C: param(flag, 'Print paths only'),
  t: param(flag, 'Sort by time, newest first'),
  S: param(flag, 'Sort by size, largest first'),
  r: param(flag, 'Reverse the order'),
  u: param(flag, 'Show and sort by the time of access, not of change'),
  path: pathsOrHere,
};

type Options = Omit<Args<typeof params>, 'path'>;

type Entry = {
  readonly mode: string;
  readonly replication: number | '-';
  readonly owner: string;
  readonly group: string;
  readonly size: number;
  readonly modified: number;
  readonly accessed: number;
  readonly path: string;
};

const KIND_LETTERS = { directory: 'd', file: '-', table: 't', stream: 't', symlink: 'l', 'volume-link': 'd' } as const;

export function entryOf(namespace: Namespace, node: Node, typed: TypedPath): Entry {
  const { kind, mode, owner, ownerGroup, modified, accessed } = node.inode;
  return {
    mode: KIND_LETTERS[kind] + formatMode(mode),
    replication: kind === 'directory' ? '-' : replicationOf(node),
    owner,
    group: ownerGroup,
    size: namespace.sizeOf(node),
    modified,
    accessed,
    path: typed.show(node.path),
  };
}

function format(entries: readonly Entry[], options: Options): string[] {
  if (options.C) return entries.map(({ path }) => path);
  const cells = entries.map((entry) => [
    entry.mode,
    String(entry.replication),
    entry.owner,
    entry.group,
    options.h ? readableSize(entry.size) : String(entry.size),
    formatMinute(timeOf(entry, options)),
    entry.path,
  ]);
  return aligned(cells, [0, 3, 0, 0, 10]);
}

function timeOf({ modified, accessed }: Pick<Entry, 'modified' | 'accessed'>, options: Options): number {
  return options.u ? accessed : modified;
}

function inOrder(namespace: Namespace, nodes: readonly Node[], options: Options): Node[] {
  const keyOf = (node: Node): number =>
    options.t ? timeOf(node.inode, options) : options.S ? namespace.sizeOf(node) : 0;
  const sorted = nodes.map((node) => ({ node, key: keyOf(node) })).sort((a, b) => b.key - a.key);
  return (options.r ? sorted.reverse() : sorted).map(({ node }) => node);
}

export function listPaths(namespace: Namespace, paths: readonly TypedPath[], options: Options): Iterable<Output> {
  const keepsOrder = !options.t && !options.S && !options.r;
  const order = (nodes: Node[]): Node[] => inOrder(namespace, nodes, options);
  return eachEntry(namespace, paths, (node, typed) => {
    const show = (nodes: readonly Node[], isCounted = false): Output => {
      const rows = nodes.map((each) => entryOf(namespace, each, typed));
      const heading = isCounted && rows.length > 0 && !options.C ? [`Found ${rows.length} items`] : [];
      return { kind: 'text', lines: heading.concat(format(rows, options)), rows };
    };
    readAttributes(namespace.caller, node);
    const target = options.d ? undefined : namespace.resolve(node);
    if (!target || !isDirectory(target)) return [show([node])];
    return options.R
      ? showTree(namespace, target, typed, { order: keepsOrder ? undefined : order }, show)
      : [show(order(namespace.list(target)), true)];
  });
}

export const fsList = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-ls'],
  summary: 'List files, directories and tables',
  params,
  examples: [['fs -ls /'], ["fs -ls -R '/a*'"]],
  run: (args, { cluster }) => listPaths(cluster.namespace, args.path, args),
});
