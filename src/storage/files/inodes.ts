// The rows behind a volume's file system: inodes, directory entries and extended attributes. These functions check no
// rights; namespace.ts does.
import type { FileAces } from '../access/file-aces.ts';
import type { Ownership } from '../access/mode.ts';
import type { Database } from '../sqlite/database.ts';
import { EpochTable, type EpochWrite, epochTableSchema } from '../sqlite/epochs.ts';
import type { Compression } from './compression.ts';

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

export type InodeKind = 'directory' | 'file' | 'table' | 'stream' | 'symlink' | 'volume-link';

/** Tables and streams have content and ACEs of their own, which this folder knows nothing about. */
export function isDataset(kind: InodeKind): kind is 'table' | 'stream' {
  return kind === 'table' || kind === 'stream';
}

export interface Inode extends Ownership {
  /** Never used twice within a volume. */
  readonly ino: number;
  readonly kind: InodeKind;
  readonly size: number;
  readonly modified: number;
  readonly accessed: number;
  /** The bytes of a file after compression. */
  readonly stored: number;
  /** The number of entries that name it. */
  readonly links: number;
  readonly compression: Compression;
  readonly chunkSize: number;
  /** 1 or 0, as are `audited` and `inherits`. */
  readonly encrypted: number;
  readonly audited: number;
  /** Whether a directory hands its ACEs and tags to new entries. */
  readonly inherits: number;
  /** The replication factor, or null to use the volume's. */
  readonly replication: number | null;
  /** Read them with `acesOf` and `tagsOf`. */
  readonly aces: string | null;
  readonly tags: string | null;
  /** Where a symbolic link leads, as it was written. */
  readonly target: string | null;
  readonly targetVolume: number | null;
}

export interface Xattr {
  readonly name: string;
  readonly value: Buffer;
}

export interface NamedInode extends Inode {
  readonly name: string;
}

export type NewInode = Ownership & Pick<Inode, 'kind' | 'modified'> & Partial<Omit<Inode, 'ino'>>;

export const ROOT_INODE = 1;

const BLANK = {
  size: 0,
  stored: 0,
  links: 1,
  compression: 'lz4',
  chunkSize: 268_435_456,
  encrypted: 0,
  audited: 0,
  inherits: 1,
  replication: null,
  aces: null,
  tags: null,
  target: null,
  targetVolume: null,
} as const satisfies Partial<Inode>;

const inodes = new EpochTable<Inode>(
  'inodes',
  ['ino'],
  ['kind', 'mode', 'owner', 'ownerGroup', 'modified', 'accessed', ...(Object.keys(BLANK) as (keyof typeof BLANK)[])],
);
export const xattrRows = new EpochTable<Xattr & { ino: number }>('xattrs', ['ino', 'name'], ['value']);
const entries = new EpochTable<{ parent: number; name: string; ino: number }>('entries', ['parent', 'name'], ['ino']);

const PAGE_ENTRIES = 1000;
const CHILDREN = 'SELECT name, inodes.* FROM entries JOIN inodes USING (ino) WHERE parent = @parent';

export function acesOf({ aces }: Inode): FileAces {
  return aces === null ? {} : (JSON.parse(aces) as FileAces);
}

export function storedAces(aces: FileAces): string | null {
  return Object.keys(aces).length === 0 ? null : JSON.stringify(aces);
}

/** The names of its security policies. */
export function tagsOf({ tags }: Inode): string[] {
  return tags?.split(',') ?? [];
}

export function storedTags(tags: readonly string[]): string | null {
  return tags.join(',') || null;
}

export function readInode(db: Database, ino: number): Inode | undefined {
  return db.get('SELECT * FROM inodes WHERE ino = @ino', { ino });
}

/** The epoch that ended the newest past version of an inode. */
export function endOfInode(db: Database, ino: number): number {
  const sql = 'SELECT coalesce(max(ended), 0) AS ended FROM inodes_past WHERE ino = @ino';
  return db.one<{ ended: number }>(sql, { ino }).ended;
}

export function readChild(db: Database, parent: number, name: string): NamedInode | undefined {
  return db.get(`${CHILDREN} AND name = @name`, { parent, name });
}

/**
 * Streams a directory's entries in byte order. They are read a page at a time, so the caller may change them as it
 * goes.
 */
export function* readChildren(db: Database, parent: number): Generator<NamedInode> {
  const sql = `${CHILDREN} AND name > @after ORDER BY name LIMIT ${PAGE_ENTRIES}`;
  for (let after: string | undefined = ''; after !== undefined; ) {
    db.options.checkCancelled?.();
    const page: NamedInode[] = db.all(sql, { parent, after });
    yield* page;
    after = page[PAGE_ENTRIES - 1]?.name;
  }
}

/** Counts a directory's entries, and returns the volume links among them, which may be stale. */
export function countChildren(db: Database, parent: number): { count: number; links: NamedInode[] } {
  const { count } = db.one<{ count: number }>('SELECT count(*) AS count FROM entries WHERE parent = @parent', {
    parent,
  });
  return { count, links: db.all(`${CHILDREN} AND targetVolume IS NOT NULL`, { parent }) };
}

export function readXattrs(db: Database, ino: number): Xattr[] {
  return db.all('SELECT name, value FROM xattrs WHERE ino = @ino ORDER BY name', { ino });
}

/** The path of an entry from the top of its volume. */
export function pathInVolume(db: Database, ino: number): string {
  const entry = db.get<{ parent: number; name: string }>('SELECT parent, name FROM entries WHERE ino = @ino', { ino });
  return entry ? `${pathInVolume(db, entry.parent)}/${entry.name}` : '';
}

export function hasMoreInodesThan(db: Database, limit: number): boolean {
  const sql = 'SELECT 1 FROM last_inode WHERE iif(ino > @limit, (SELECT count(*) FROM inodes) > @limit, 0)';
  return db.get(sql, { limit }) !== undefined;
}

export function bytesSavedByCompression(db: Database): number {
  return db.one<{ bytes: number }>('SELECT total(size - stored) AS bytes FROM inodes').bytes;
}

export function saveInode(write: EpochWrite, inode: Inode): void {
  inodes.put(write, inode);
}

/** Regions and indexes take their numbers here too, so that no two things in a volume share a fid. */
export function nextInodeNumber({ db }: EpochWrite): number {
  return db.one<{ ino: number }>('UPDATE last_inode SET ino = ino + 1 RETURNING ino').ino;
}

export function blankInode(ino: number, attributes: NewInode): Inode {
  return { ...BLANK, accessed: attributes.modified, ...attributes, ino };
}

export function addInode(write: EpochWrite, attributes: NewInode): Inode {
  const inode = blankInode(nextInodeNumber(write), attributes);
  saveInode(write, inode);
  return inode;
}

export function addEntry(write: EpochWrite, parent: number, name: string, ino: number): void {
  entries.put(write, { parent, name, ino });
}

export function removeEntry(write: EpochWrite, parent: number, name: string): void {
  entries.remove(write, 'parent = @parent AND name = @name', { parent, name });
}

/**
 * Removes an entry. If that was the inode's last name, the inode goes too, and is returned.
 * `definition` is that of a table or a stream, whose ACEs go on guarding it in snapshots.
 */
export function unlink(write: EpochWrite, parent: number, entry: NamedInode, definition?: unknown): Inode | undefined {
  const { ino } = entry;
  // Another of its names may have gone since this one was listed.
  const inode = (entry.links > 1 && readInode(write.db, ino)) || entry;
  removeEntry(write, parent, entry.name);
  if (inode.links > 1) {
    saveInode(write, { ...inode, links: inode.links - 1 });
    return undefined;
  }
  xattrRows.remove(write, 'ino = @ino', { ino });
  inodes.remove(write, 'ino = @ino', { ino });
  keepLastRights(write, inode, parent, definition);
  return inode;
}

/** The attribute of a deleted inode that holds its last rights, if a snapshot may have others. Users cannot set it. */
export const LAST_RIGHTS = 'system.last-rights';
const RIGHTS = ['mode', 'owner', 'ownerGroup', 'aces', 'tags'] as const;

type Rights = Pick<Inode, (typeof RIGHTS)[number]>;

interface LastRights extends Rights {
  readonly definition?: unknown;
  /** The directories that held an entry which had moved, from its own up to the top of the volume. */
  readonly way?: readonly (Rights & Pick<Inode, 'ino'>)[];
}

function rightsOf({ mode, owner, ownerGroup, aces, tags }: Inode): Rights {
  return { mode, owner, ownerGroup, aces, tags };
}

/** Returns a directory and those above it, up to the top of the volume. */
export function readWay(db: Database, ino: number | undefined): Inode[] {
  const directory = ino !== undefined && readInode(db, ino);
  return directory ? [directory, ...readWay(db, readNames(db, ino)[0]?.parent)] : [];
}

function keepLastRights(write: EpochWrite, inode: Inode, parent: number, definition: unknown): void {
  if (write.held === 0) return;
  const { db } = write;
  const { ino } = inode;
  const seen = db.all<Inode>('SELECT * FROM inodes_past WHERE ino = @ino', { ino });
  if (seen.length === 0) return;
  const hasMoved = db.get('SELECT 1 FROM entries_past WHERE ino = @ino AND parent <> @parent', { ino, parent });
  const hasChanged = seen.some((past) => RIGHTS.some((field) => past[field] !== inode[field]));
  if (!hasMoved && !hasChanged && !definition) return;
  const way = hasMoved ? readWay(db, parent).map((each) => ({ ...rightsOf(each), ino: each.ino })) : [];
  const last: LastRights = { ...rightsOf(inode), definition, way };
  xattrRows.put(write, { ino, name: LAST_RIGHTS, value: Buffer.from(JSON.stringify(last)) });
}

export function readLastRights(db: Database, ino: number): LastRights | undefined {
  const sql = 'SELECT value FROM xattrs WHERE ino = @ino AND name = @name';
  const kept = db.get<Xattr>(sql, { ino, name: LAST_RIGHTS });
  return kept && JSON.parse(kept.value.toString());
}

/** Last rights matter only while a hold has the inode. */
export function forgetLastRights({ db }: EpochWrite): void {
  const sql = 'DELETE FROM main.xattrs WHERE name = @name AND ino NOT IN (SELECT ino FROM main.inodes_past)';
  db.run(sql, { name: LAST_RIGHTS });
}

/** Advances the inode counter to that of the attached volume, so that a copy never reuses a number that it received. */
export function followInodeNumbers({ db }: EpochWrite): void {
  db.run('UPDATE main.last_inode SET ino = max(ino, (SELECT ino FROM other.last_inode))');
}

export function isEmptyVolume(db: Database): boolean {
  return !db.get('SELECT 1 FROM entries LIMIT 1');
}

/** The entries that name an inode. */
export function readNames(db: Database, ino: number): { parent: number; name: string }[] {
  return db.all('SELECT parent, name FROM entries WHERE ino = @ino', { ino });
}

export interface InodeSet {
  has(ino: number): boolean;
}

/** Returns the existing inodes as a bit set. */
export function readInodeSet(db: Database): InodeSet {
  return db.reading(() => {
    const bits = new Uint8Array(Math.floor(db.one<{ ino: number }>('SELECT ino FROM last_inode').ino / 8) + 1);
    const byteOf = (ino: number): number => bits[Math.floor(ino / 8)] ?? 0;
    for (const ino of db.column<number>('SELECT ino FROM inodes'))
      bits[Math.floor(ino / 8)] = byteOf(ino) | (1 << (ino % 8));
    return { has: (ino) => (byteOf(ino) & (1 << (ino % 8))) !== 0 };
  });
}

/** The files and directories whose ACEs may hold this text. */
export function inodesWithAcesLike(db: Database, text: string): Inode[] {
  return db.all('SELECT * FROM inodes WHERE instr(aces, @stored)', { stored: JSON.stringify(text).slice(1, -1) });
}
