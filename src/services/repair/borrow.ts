// The second step of a repair: takes the rows that the salvage lacks from a mirror or a dump, and no others.
import { plural } from '../../base/text.ts';
import { IS_OFFLOADED } from '../../storage/files/placement.ts';
import { CHECKSUM, hasChecksums, isIntactSql } from '../../storage/sqlite/checksums.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { currentEpochs } from '../../storage/sqlite/epochs.ts';
import { type StoredTable, storedTable, storedTableNames } from '../../storage/sqlite/stored-tables.ts';
import { readHolds } from '../../storage/volumes/holds.ts';
import { type Key, kindOf, type Note, ownerOf, showRow } from './notes.ts';
import type { Damage, Gap, Missing } from './salvage.ts';

/** An earlier state of the volume, which is attached as the schema `other`. */
export interface Copy {
  /** As in "mirror backup". */
  readonly name: string;
  readonly state: string | null;
}

const HAS_INODE = 'ino IN (SELECT ino FROM main.inodes)';
const HAS_TOPIC = 'topic IN (SELECT id FROM main.topics)';
const FIRST_NAMED = `SELECT min(epoch) FROM
  (SELECT epoch FROM main.entries WHERE ino = copy.ino UNION ALL SELECT epoch FROM main.entries_past WHERE ino = copy.ino)`;

/** The condition under which the rest of the volume still needs a row, owners first. Any other row was deleted. */
const NEEDED: Readonly<Record<string, string>> = {
  inodes: 'ino = 1 OR ino IN (SELECT ino FROM main.entries) OR ino IN (SELECT parent FROM main.entries)',
  entries: `(SELECT links FROM main.inodes WHERE ino = copy.ino) > (SELECT count(*) FROM main.entries WHERE ino = copy.ino)`,
  tables: HAS_INODE,
  streams: HAS_INODE,
  topics: HAS_INODE,
  partitions: HAS_TOPIC,
  indexes: `${HAS_INODE} AND EXISTS (SELECT 1 FROM main.sqlite_schema WHERE name GLOB 'index_' || number || '_*')`,
};

/** The epoch since which a row that has no past version must have been there. */
const SINCE: Readonly<Record<string, string>> = {
  inodes: FIRST_NAMED,
  tables: FIRST_NAMED,
  streams: FIRST_NAMED,
  entries: `SELECT epoch FROM main.inodes WHERE ino = copy.ino AND ino NOT IN (SELECT ino FROM main.entries_past)`,
};

/** A row that these lack shows in the other tables, so their gaps hide nothing once the copy has filled them. */
const CROSS_CHECKED = ['inodes', 'entries', 'tables', 'cells'];

/** A chunk of an earlier content must not get into a file that has been written since. */
const IS_SAME_FILE = `EXISTS (SELECT 1 FROM main.inodes AS own JOIN other.inodes AS old USING (ino, size, modified)
  WHERE own.ino = copy.ino)`;

class Borrower {
  private readonly kind: string;
  private readonly sameKey: string;
  private readonly restored = new Map<number | undefined, number>();

  constructor(
    private readonly db: Database,
    private readonly table: StoredTable,
    private readonly copy: Copy,
    /** The epoch in which the volume was as the copy is, if its past versions are whole and so show each change since. */
    private readonly twin: number | undefined,
    private readonly notes: Note[],
  ) {
    this.kind = kindOf(table.name);
    this.sameKey = table.keyNames.map((column) => `${column} = copy.${column}`).join(' AND ');
  }

  /** Returns the damage that is left. */
  fill({ missing, gaps }: Damage, needed: string): Damage {
    const left = missing.filter((row) => !this.take(row, true) && !this.takeByChecksum(row));
    for (const gap of gaps) for (const key of this.keysIn(gap, needed)) this.take({ key }, false);
    for (const [ino, count] of this.restored) {
      const what = plural(count, { chunks: 'chunk', documents: 'document', cells: 'cell' }[this.kind] ?? 'row');
      const problem = `${what}${ino === undefined ? ` of ${this.table.name}` : ''} from ${this.copy.name}, unchanged since`;
      this.notes.push({ outcome: 'restored', ino, problem });
    }
    return { missing: left, gaps: this.twin !== undefined && CROSS_CHECKED.includes(this.kind) ? [] : gaps };
  }

  /** A cell's key has no second copy, as that of a heap's row has, so damage to the key leaves only the checksum. */
  private takeByChecksum(row: Missing): boolean {
    const { name, keyNames } = this.table;
    const sql = `SELECT ${keyNames.join(', ')} FROM other.${name} WHERE ${CHECKSUM} = @checksum`;
    const key = this.kind === 'cells' && this.db.get<Key>(sql, { checksum: row.checksum ?? null });
    return key ? this.take({ ...row, key }, true) : false;
  }

  private *keysIn({ after, before }: Gap, needed: string): Generator<Key> {
    const { name, keyNames } = this.table;
    const key = keyNames.join(', ');
    const beyond = (sign: string, side: string): string =>
      `(${key}) ${sign} (${keyNames.map((column) => `@${side}${column}`).join(', ')})`;
    const bind = (side: string, values: Key = {}): Key =>
      Object.fromEntries(Object.entries(values).map(([column, value]) => [side + column, value]));
    for (let from = after; ; ) {
      const page = this.db.all<Key>(
        `SELECT ${key} FROM other.${name} AS copy
         WHERE ${from ? beyond('>', 'from') : 'true'} AND ${before ? beyond('<', 'to') : 'true'} AND (${needed})
           AND NOT EXISTS (SELECT 1 FROM main.${name} WHERE ${this.sameKey}) ORDER BY ${key} LIMIT 1000`,
        { ...bind('from', from), ...bind('to', before) },
      );
      if (page.length === 0) return;
      yield* page;
      from = page.at(-1);
    }
  }

  /** `isKnown` says that the volume had the row when it was damaged. */
  private take({ key, rowid = null, epoch = null, checksum = null }: Missing, isKnown: boolean): boolean {
    const { db, table, kind, twin } = this;
    const { name, keyNames, columnNames, isHeap, firstEpoch } = table;
    db.options.checkCancelled?.();
    const sum = hasChecksums(table) ? CHECKSUM : kind === 'chunks' ? 'checksum' : 'NULL';
    const isSound = hasChecksums(table)
      ? isIntactSql(table)
      : kind === 'chunks'
        ? `NOT (${IS_OFFLOADED}) AND coalesce(checksum = crc32(data), true)`
        : 'true';
    const atKey = keyNames.map((column) => `${column} = @${column}`).join(' AND ');
    // A heap is in order of arrival, so a row is no younger than one behind it.
    const since = isHeap ? `SELECT epoch FROM main.${name} WHERE rowid > @rowid ORDER BY rowid LIMIT 1` : SINCE[kind];
    const found = db.get<{ isEqual: number; isSameFile: number; ended: number | null; since: number | null }>(
      `SELECT ${sum} = @checksum AS isEqual, ${kind === 'chunks' ? IS_SAME_FILE : 'NULL'} AS isSameFile,
         (SELECT max(ended) FROM main.${name}_past WHERE ${this.sameKey}) AS ended, (${since ?? 'NULL'}) AS since
       FROM other.${name} AS copy WHERE ${atKey} AND ${isSound}`,
      { ...key, checksum, rowid },
    );
    if (!found) return false;
    const isUnchanged = twin !== undefined && (found.ended ?? 0) <= twin;
    const isExact = Boolean(found.isEqual || found.isSameFile) || isUnchanged;
    if (!isExact && (kind === 'chunks' || (twin !== undefined && !isKnown && !NEEDED[kind]))) return false;
    const bounds = [epoch, found.since, twin, currentEpochs(db).epoch].map(Number).filter((each) => each > 0);
    const columns = columnNames.join(', ');
    const count = db.run(
      `INSERT OR IGNORE INTO main.${name} (${columns}, epoch) SELECT ${columns}, @since FROM other.${name} WHERE ${atKey}`,
      { ...key, since: found.ended ?? Math.max(firstEpoch, Math.min(...bounds)) },
    );
    if (count === 0) return false;
    const ino = ownerOf(db, name, key);
    if (isExact) {
      const owner = NEEDED[kind] ? undefined : ino;
      this.restored.set(owner, (this.restored.get(owner) ?? 0) + 1);
    } else {
      const doubt = twin !== undefined ? 'had changed' : `may have ${isKnown ? 'changed' : 'changed or been deleted'}`;
      const problem = `${showRow(db, name, key)} is from ${this.copy.name}, and ${doubt} since`;
      this.notes.push({ outcome: 'older', ino, problem });
    }
    return true;
  }
}

/** Fills in what it can, and takes that off `damages`. */
export function borrow(db: Database, copy: Copy, damages: Map<string, Damage>, notes: Note[]): void {
  const twin = readHolds(db).findLast(({ state }) => state !== null && state === copy.state)?.epoch;
  const theirs = new Set(storedTableNames(db, 'other'));
  for (const name of new Set([...Object.keys(NEEDED), ...theirs])) {
    const damage = damages.get(name);
    if (!damage || ['index', 'regions'].includes(kindOf(name))) continue;
    const borrower = new Borrower(
      db,
      storedTable(db, name),
      copy,
      damages.has(`${name}_past`) ? undefined : twin,
      notes,
    );
    const ownerTest = storedTable(db, name).keyNames.includes('ino') ? HAS_INODE : 'true';
    // Names that are lost themselves cannot tell which inodes are needed.
    const needed = name === 'inodes' && damages.has('entries') ? 'true' : (NEEDED[name] ?? ownerTest);
    damages.set(name, borrower.fill(damage, needed));
  }
}
