import { formatMode } from '../../src/access/mode.ts';
import { formatMinute } from '../../src/base/dates.ts';
import { isDirectory, type Namespace, type Node } from '../../src/fs/namespace.ts';
import { type Args, defineCommand, param } from '../core/declare.ts';
import type { Output, Row } from '../core/output.ts';
import { flag } from '../core/types.ts';
import { attempt, matchesOf, type TypedPath, typedPath } from './operands.ts';

const params = {
  d: param(flag, 'List a directory itself, not its content'),
  R: param(flag, 'List everything below'),
  h: param(flag, 'Show sizes as 1.5 M'),
  C: param(flag, 'Print paths only'),
  t: param(flag, 'Sort by time, newest first'),
  S: param(flag, 'Sort by size, largest first'),
  r: param(flag, 'Reverse the order'),
  path: param(typedPath, 'Paths or patterns; by default the working directory', {
    operand: 'only',
    many: true,
    default: '.',
  }),
};

type Options = Omit<Args<typeof params>, 'path'>;

interface Entry extends Row {
  readonly mode: string;
  readonly replication: number | '-';
  readonly owner: string;
  readonly group: string;
  readonly size: number;
  readonly modified: number;
  readonly path: string;
}

const KIND_LETTERS = { directory: 'd', file: '-', table: 't', 'volume-link': 'd' } as const;

function entryOf(namespace: Namespace, node: Node, typed: TypedPath): Entry {
  const { kind, mode, owner, ownerGroup, modified } = node.inode;
  return {
    mode: KIND_LETTERS[kind] + formatMode(mode),
    replication: kind === 'directory' ? '-' : node.volume.record().settings.replication,
    owner,
    group: ownerGroup,
    size: kind === 'directory' ? namespace.countEntries(node) : node.inode.size,
    modified,
    path: typed.show(node.path),
  };
}

function readableSize(bytes: number): string {
  const power = Math.floor(Math.log2(bytes || 1) / 10);
  return power === 0 ? String(bytes) : `${(bytes / 1024 ** power).toFixed(1).replace(/\.0$/, '')} ${' KMGTP'[power]}`;
}

function format(entries: readonly Entry[], options: Options): string[] {
  if (options.C) return entries.map(({ path }) => path);
  const size = (entry: Entry): string => (options.h ? readableSize(entry.size) : String(entry.size));
  const widest = (cell: (entry: Entry) => string): number =>
    entries.reduce((most, e) => Math.max(most, cell(e).length), 0);
  const [ownerWidth, groupWidth, sizeWidth] = [
    widest((e) => e.owner),
    widest((e) => e.group),
    Math.max(10, widest(size)),
  ];
  return entries.map((entry) =>
    [
      entry.mode,
      String(entry.replication).padStart(3),
      entry.owner.padEnd(ownerWidth),
      entry.group.padEnd(groupWidth),
      size(entry).padStart(sizeWidth),
      formatMinute(entry.modified),
      entry.path,
    ].join(' '),
  );
}

/** The entries of a directory in the order asked for; with -R, each followed by its own. */
function entriesIn(namespace: Namespace, directory: Node, typed: TypedPath, options: Options): Entry[] {
  const children = namespace.list(directory).map((node) => ({ node, entry: entryOf(namespace, node, typed) }));
  if (options.t) children.sort((a, b) => b.entry.modified - a.entry.modified);
  else if (options.S) children.sort((a, b) => b.entry.size - a.entry.size);
  if (options.r) children.reverse();
  return children.flatMap(({ node, entry }) =>
    options.R && isDirectory(node) ? [entry].concat(entriesIn(namespace, node, typed, options)) : entry,
  );
}

export function* listPaths(namespace: Namespace, paths: readonly TypedPath[], options: Options): Generator<Output> {
  for (const typed of paths) {
    yield* attempt(typed, function* () {
      for (const node of matchesOf(namespace, typed)) {
        const showsContent = isDirectory(node) && !options.d;
        const rows = showsContent ? entriesIn(namespace, node, typed, options) : [entryOf(namespace, node, typed)];
        const heading =
          showsContent && rows.length > 0 && !options.R && !options.C ? [`Found ${rows.length} items`] : [];
        yield { kind: 'text', lines: heading.concat(format(rows, options)), rows };
      }
    });
  }
}

export const fsList = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-ls'],
  summary: 'List files, directories and tables',
  params,
  unsupported: ['u'],
  examples: [['fs -ls /'], ["fs -ls -R '/a*'"]],
  run: (args, { cluster }) => listPaths(cluster.namespace, args.path, args),
});
