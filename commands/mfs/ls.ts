import { hostname } from 'node:os';
import { formatMinute } from '../../src/base/dates.ts';
import { mapEach } from '../../src/base/iterate.ts';
import { type Command, defineCommand } from '../../src/core/command.ts';
import type { Output } from '../../src/core/output.ts';
import { requireAttributes } from '../../src/storage/files/auditing.ts';
import { fidOf, reportedChunks } from '../../src/storage/files/fid.ts';
import { ROOT_INODE } from '../../src/storage/files/inodes.ts';
import type { WalkOptions } from '../../src/storage/files/lookup.ts';
import { isDirectory, type Namespace, type Node } from '../../src/storage/files/namespace.ts';
import { PORTS } from '../../src/storage/node/machine.ts';
import { entryOf } from '../fs/ls.ts';
import { aligned } from '../shared/fs/layout.ts';
import { eachEntry, pathsOrHere, showTree, type TypedPath } from '../shared/fs/operands.ts';

const COMPRESSION_LETTERS = { off: 'U', lzf: 'L', lz4: 'Z', zlib: 'z' } as const;
const DISK_BLOCK_BYTES = 8192;

interface Style {
  readonly withItself?: true;
  readonly withBlocks?: true;
  readonly withoutChunks?: true;
  /** How to walk below a directory, if more than its entries is listed. */
  readonly below?: WalkOptions;
}

function isMountPoint({ inode, parent }: Node): boolean {
  return inode.ino === ROOT_INODE && parent !== undefined;
}

/** The label and the fid of each chunk. A mount point has the volume's name and the fid of its link before its own. */
function chunksOf(node: Node): string[] {
  const { volume, inode } = node;
  const fid = fidOf(volume.id, inode.ino);
  if (isMountPoint(node)) {
    const { name, parentId, linkInode } = volume.record();
    return [`p ${name} default ${fidOf(parentId ?? 0, linkInode ?? 0)} -> ${fid}`];
  }
  return reportedChunks(volume.id, inode).map((chunk, at) => `${at === 0 ? 'p' : at - 1} ${chunk.fid}`);
}

function describe(namespace: Namespace, node: Node, typed: TypedPath) {
  const { compression, encrypted, audited, chunkSize, stored, target } = node.inode;
  const entry = entryOf(namespace, node, typed);
  return {
    ...entry,
    ...(isMountPoint(node) && { mode: `v${entry.mode.slice(1)}`, replication: node.volume.settings().replication }),
    flags: `${COMPRESSION_LETTERS[compression]} ${encrypted ? 'E' : 'U'} ${audited ? 'A' : 'U'} U`,
    blocks: Math.ceil(stored / DISK_BLOCK_BYTES),
    chunkSize,
    chunks: chunksOf(node),
    ...(target !== null && { target }),
  };
}

function listing(
  namespace: Namespace,
  nodes: Iterable<Node>,
  typed: TypedPath,
  style: Style & { readonly tab: string },
  isCounted: boolean,
): Output {
  const rows = Array.from(nodes, (node) => describe(namespace, node, typed));
  const cells = rows.map((row) => [
    `${row.mode}  ${row.flags}`,
    String(row.replication),
    row.owner,
    row.group,
    String(row.size),
    ...(style.withBlocks ? [String(row.blocks)] : []),
    formatMinute(row.modified),
    String(row.chunkSize),
    row.target === undefined ? row.path : `${row.path} -> ${row.target}`,
  ]);
  const server = `${hostname()}:${PORTS.fileserver}`;
  function* lines(): Generator<string> {
    if (isCounted && rows.length > 0) yield `Found ${rows.length} items`;
    for (const [at, line] of aligned(cells, [0, 3, 0, 0, 10, ...(style.withBlocks ? [10] : []), 0, 10]).entries()) {
      yield line;
      if (!style.withoutChunks)
        for (const chunk of rows[at]?.chunks ?? []) yield `${style.tab}       ${chunk}  ${server} `;
    }
  }
  return { kind: 'text', lines: lines(), rows };
}

/** Runs `show` on what each operand stands for: a directory, also through a link, or else the entry itself. */
function eachListed(
  namespace: Namespace,
  paths: readonly TypedPath[],
  show: (node: Node, typed: TypedPath) => Iterable<Output>,
): Iterable<Output> {
  return eachEntry(namespace, paths, (entry, typed) => {
    requireAttributes(namespace.caller, entry);
    const target = namespace.resolve(entry);
    return show(target && isDirectory(target) ? target : entry, typed);
  });
}

function listCommand(option: string, summary: string, style: Style): Command {
  return defineCommand({
    dialect: 'hadoop',
    words: ['mfs', option],
    summary,
    params: { path: pathsOrHere },
    examples: [[`mfs ${option} /`]],
    run: ({ path }, { cluster: { namespace }, host: { tab } }) =>
      eachListed(namespace, path, function* (node, typed) {
        if (!isDirectory(node) || style.withItself) yield listing(namespace, [node], typed, { ...style, tab }, false);
        if (!isDirectory(node)) return;
        if (!style.below) yield listing(namespace, namespace.list(node), typed, { ...style, tab }, true);
        else
          yield* showTree(namespace, node, typed, style.below, (nodes) =>
            listing(namespace, nodes, typed, { ...style, tab }, false),
          );
      }),
  });
}

export const mfsList = listCommand(
  '-ls',
  'List entries with their compression, encryption and audit flags, and their chunks',
  {},
);
export const mfsListDirectory = listCommand('-lsd', 'The same as mfs -ls, and the directory itself first', {
  withItself: true,
});
export const mfsListBlocks = listCommand('-lss', 'The same as mfs -ls, with the 8 KB blocks stored', {
  withBlocks: true,
});
export const mfsListBrief = listCommand('-lso', 'The same as mfs -ls, without chunks', { withoutChunks: true });
export const mfsListAll = listCommand('-lsr', 'The same as mfs -ls, for everything below', { below: {} });
export const mfsListAllBrief = listCommand('-lsor', 'The same as mfs -lsr, without chunks', {
  below: {},
  withoutChunks: true,
});
export const mfsListThroughLinks = listCommand('-Lsr', 'The same as mfs -lsr, following symbolic links', {
  below: { followsLinks: true },
});
export const mfsListVolume = listCommand('-lsrv', 'The same as mfs -lsr, without entering other volumes', {
  below: { enters: (node) => !isMountPoint(node) },
});

export const mfsListFids = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-lsf'],
  summary: 'List only the fid and the path of each entry',
  params: { path: pathsOrHere },
  examples: [['mfs -lsf /']],
  run: ({ path }, { cluster: { namespace }, host: { tab } }) =>
    eachListed(namespace, path, (node, typed) => {
      const nodes = isDirectory(node) ? namespace.entriesOf(node) : [node];
      const rows = mapEach(nodes, (each) => ({
        fid: fidOf(each.volume.id, each.inode.ino),
        path: typed.show(each.path),
      }));
      return [{ kind: 'text', lines: mapEach(rows, (row) => `  ${row.fid}${tab}${row.path}`), rows }];
    }),
});
