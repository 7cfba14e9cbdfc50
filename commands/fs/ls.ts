import { formatMode } from '../../src/access/mode.ts';
import { formatMinute } from '../../src/base/dates.ts';
import { isDirectory, type Namespace, type Node } from '../../src/fs/namespace.ts';
import { replicationOf } from '../../src/fs/node.ts';
import { type Args, defineCommand, param } from '../core/declare.ts';
import type { Output } from '../core/output.ts';
import { flag } from '../core/types.ts';
import { aligned, readableSize } from './layout.ts';
import { eachEntry, pathsOrHere, type TypedPath } from './operands.ts';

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

const KIND_LETTERS = { directory: 'd', file: '-', table: 't', symlink: 'l', 'volume-link': 'd' } as const;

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

function timeOf({ modified, accessed }: Entry, options: Options): number {
  return options.u ? accessed : modified;
}

/** The entries of a directory in the order asked for; with -R, each followed by its own. */
function entriesIn(namespace: Namespace, directory: Node, typed: TypedPath, options: Options): Entry[] {
  const children = namespace.list(directory).map((node) => ({ node, entry: entryOf(namespace, node, typed) }));
  if (options.t) children.sort((a, b) => timeOf(b.entry, options) - timeOf(a.entry, options));
  else if (options.S) children.sort((a, b) => b.entry.size - a.entry.size);
  if (options.r) children.reverse();
  return children.flatMap(({ node, entry }) =>
    options.R && isDirectory(node) ? [entry].concat(entriesIn(namespace, node, typed, options)) : entry,
  );
}

export function listPaths(namespace: Namespace, paths: readonly TypedPath[], options: Options): Iterable<Output> {
  return eachEntry(namespace, paths, (node, typed) => {
    const target = options.d ? undefined : namespace.resolve(node);
    const showsContent = target && isDirectory(target);
    const rows = showsContent ? entriesIn(namespace, target, typed, options) : [entryOf(namespace, node, typed)];
    const heading = showsContent && rows.length > 0 && !options.R && !options.C ? [`Found ${rows.length} items`] : [];
    return [{ kind: 'text', lines: heading.concat(format(rows, options)), rows }];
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
