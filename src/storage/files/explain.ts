import { posix } from 'node:path';
import { Errno, hasId, invalid } from '../../base/errors.ts';
import { pathError } from '../../base/path-errors.ts';
import type { FileRight } from '../access/file-aces.ts';
import { enforce, type Ruling } from '../access/ruling.ts';
import { isDataset } from './inodes.ts';
import { Lookup } from './lookup.ts';
import { isDirectory, type Node } from './node.ts';
import { fileRulings, rulingsOn, stickyRulings } from './permissions.ts';

export const OPERATIONS = ['read', 'write', 'execute', 'delete'] as const;
export type Operation = (typeof OPERATIONS)[number];

/** The own rulings of a table or a stream, which follow those of its path and its volume. */
export type TableRulings = (table: Node, operation: Operation) => readonly Ruling[];

const DIRECTORY_RIGHTS = {
  read: ['readdir', 'lookupdir'],
  write: ['lookupdir', 'addchild'],
  execute: ['lookupdir'],
} as const;

/** Looks a path up as any command does, and keeps the rulings that it meets. */
class Witness extends Lookup {
  readonly rulings: Ruling[] = [];

  override requireRight(node: Node, right: FileRight): void {
    const rulings = rulingsOn(this.caller, node, right);
    this.rulings.push(...rulings);
    enforce(rulings);
  }
}

function entryRulings({ caller }: Lookup, node: Node, operation: Operation, ofTable: TableRulings): Ruling[] {
  const { path, volume, inode, parent } = node;
  const ofVolume = operation === 'execute' ? [] : volume.rulings(caller, operation === 'read' ? 'read' : 'write', path);
  if (operation === 'delete') {
    if (parent?.volume.id !== volume.id) return [{ place: path, allows: false, reason: 'a volume is mounted there' }];
    const own = isDataset(inode.kind) ? ofTable(node, operation) : [];
    return [
      ...ofVolume,
      ...rulingsOn(caller, parent, 'deletechild'),
      ...stickyRulings(caller, parent, inode, path),
      ...own,
    ];
  }
  if (isDirectory(node))
    return [...ofVolume, ...DIRECTORY_RIGHTS[operation].flatMap((right) => rulingsOn(caller, node, right))];
  if (inode.kind === 'file') return [...ofVolume, ...fileRulings(caller, node, `${operation}file`)];
  if (operation === 'execute')
    throw invalid(`a ${inode.kind} cannot be executed`, 'ask about read, write or delete').within(path);
  return [...ofVolume, ...ofTable(node, operation)];
}

/** The rulings on the way to a path and on the operation, which is allowed if all of them allow it. */
export function explainAccess(
  { caller, clusterOf }: Lookup,
  path: string,
  operation: Operation,
  ofTable: TableRulings,
): Ruling[] {
  const witness = new Witness(caller, clusterOf);
  const subject = (): Node => {
    const node = operation === 'delete' ? witness.findEntry(path) : witness.find(path);
    if (node) return node;
    // Writing to a path that does not exist adds an entry to its directory.
    if (operation === 'write') return witness.requireDirectory(posix.dirname(path));
    throw pathError('ENOENT', path);
  };
  try {
    const last = entryRulings(witness, subject(), operation, ofTable);
    witness.rulings.push(...last);
  } catch (error) {
    if (!hasId(error, Errno.accessDenied) || witness.rulings.every(({ allows }) => allows)) throw error;
  }
  return [...new Map(witness.rulings.map((ruling) => [`${ruling.place}\0${ruling.reason}`, ruling])).values()];
}
