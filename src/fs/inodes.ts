import type { Ownership } from '../access/mode.ts';
import type { Database } from '../store/database.ts';
import { EpochTable, type EpochWrite, epochTableSchema } from '../store/epochs.ts';

export const NAMESPACE_SCHEMA_1 = `
  CREATE TABLE last_inode (ino INTEGER NOT NULL) STRICT;
  INSERT INTO last_inode VALUES (0);
  ${epochTableSchema({
    name: 'inodes',
    key: ['ino INTEGER NOT NULL'],
    values: [
      'kind TEXT NOT NULL',
      'mode INTEGER NOT NULL',
      'owner TEXT NOT NULL',
      'ownerGroup TEXT NOT NULL',
      'size INTEGER NOT NULL',
      'modified INTEGER NOT NULL',
      'targetVolume INTEGER',
    ],
  })}
  ${epochTableSchema({ name: 'entries', key: ['parent INTEGER NOT NULL', 'name TEXT NOT NULL'], values: ['ino INTEGER NOT NULL'] })}`;

export type InodeKind = 'directory' | 'file' | 'table' | 'volume-link';

export interface Inode extends Ownership {
  /** Never used twice within a volume. */
  readonly ino: number;
  readonly kind: InodeKind;
  readonly size: number;
  readonly modified: number;
  readonly targetVolume: number | null;
}

export interface NamedInode extends Inode {
  readonly name: string;
}

export type NewInode = Ownership & Pick<Inode, 'kind' | 'modified'> & Partial<Pick<Inode, 'targetVolume'>>;

export const ROOT_INODE = 1;

const inodes = new EpochTable<Inode>(
  'inodes',
  ['ino'],
  ['kind', 'mode', 'owner', 'ownerGroup', 'size', 'modified', 'targetVolume'],
);
const entries = new EpochTable<{ parent: number; name: string; ino: number }>('entries', ['parent', 'name'], ['ino']);

const CHILDREN = 'SELECT name, inodes.* FROM entries JOIN inodes USING (ino) WHERE parent = @parent';

export function readInode(db: Database, ino: number): Inode | undefined {
  return db.get('SELECT * FROM inodes WHERE ino = @ino', { ino });
}

export function readChild(db: Database, parent: number, name: string): NamedInode | undefined {
  return db.get(`${CHILDREN} AND name = @name`, { parent, name });
}

/** In byte order of their names. */
export function readChildren(db: Database, parent: number): NamedInode[] {
  return db.all(`${CHILDREN} ORDER BY name`, { parent });
}

/** With the volume links among them, which may be dead. */
export function countChildren(db: Database, parent: number): { count: number; links: NamedInode[] } {
  const { count } = db.one<{ count: number }>('SELECT count(*) AS count FROM entries WHERE parent = @parent', {
    parent,
  });
  return { count, links: db.all(`${CHILDREN} AND targetVolume IS NOT NULL`, { parent }) };
}

export function saveInode(write: EpochWrite, inode: Inode): void {
  inodes.put(write, inode);
}

/** Regions and indexes take their numbers here too, so that no two things in a volume share a fid. */
export function nextInodeNumber({ db }: EpochWrite): number {
  return db.one<{ ino: number }>('UPDATE last_inode SET ino = ino + 1 RETURNING ino').ino;
}

export function addInode(write: EpochWrite, attributes: NewInode): Inode {
  const inode = { ino: nextInodeNumber(write), size: 0, targetVolume: null, ...attributes };
  saveInode(write, inode);
  return inode;
}

export function addChild(write: EpochWrite, parent: number, name: string, attributes: NewInode): Inode {
  const inode = addInode(write, attributes);
  entries.put(write, { parent, name, ino: inode.ino });
  return inode;
}

export function removeChild(write: EpochWrite, parent: number, { name, ino }: NamedInode): void {
  entries.remove(write, 'parent = @parent AND name = @name', { parent, name });
  inodes.remove(write, 'ino = @ino', { ino });
}
