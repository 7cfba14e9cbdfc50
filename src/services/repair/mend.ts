// Makes one state of a volume agree with itself after rows were lost: it gives what is left an owner and a name, and
// works out indexes, sizes and counters again.
import { plural } from '../../base/text.ts';
import { Lifetime } from '../../datasets/cells/lifetime.ts';
import { WHOLE_TABLE } from '../../datasets/cells/rows.ts';
import { indexRows, readIndexes, saveIndex } from '../../datasets/documents/indexes/records.ts';
import { IndexUpkeep } from '../../datasets/documents/indexes/upkeep.ts';
import { checkTables } from '../../datasets/table/check.ts';
import { aceNamesOf, DEFAULT_ATTRIBUTES, DEFAULT_FAMILY, FOREVER, newFamily } from '../../datasets/table/definition.ts';
import { contentRows, readRecords, saveRecord, type TableRecord } from '../../datasets/table/records.ts';
import { addRegions, inRegionSql, readRegions, saveRegion } from '../../datasets/table/regions/records.ts';
import { measureRows } from '../../datasets/table/regions/split.ts';
import { totalOf } from '../../datasets/table/size-ledger.ts';
import { pathIfAny, UNREACHED } from '../../storage/files/check.ts';
import { checksumOf, packer } from '../../storage/files/compression.ts';
import {
  addEntry,
  addInode,
  blankInode,
  type Inode,
  type InodeKind,
  LAST_RIGHTS,
  ROOT_INODE,
  readChild,
  saveInode,
} from '../../storage/files/inodes.ts';
import { STORED_BYTES } from '../../storage/files/placement.ts';
import { statement } from '../../storage/sqlite/bindings.ts';
import { type StoredTable, storedTable } from '../../storage/sqlite/stored-tables.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';
import type { Note, Outcome } from './notes.ts';

const LOST_AND_FOUND = 'lost+found';
const ZEROS = Buffer.alloc(1 << 18);
const inodesOf = (kind: InodeKind): string => `(SELECT ino FROM inodes WHERE kind = '${kind}')`;
const NO_TOPIC = 'topic NOT IN (SELECT id FROM topics)';

/** The rows that nothing owns, owners first. */
const ORPHANS: Readonly<Record<string, string>> = {
  xattrs: `name <> '${LAST_RIGHTS}' AND ino NOT IN (SELECT ino FROM inodes)`,
  chunks: `ino NOT IN ${inodesOf('file')}`,
  ...Object.fromEntries(['tables', 'regions', 'indexes'].map((name) => [name, `ino NOT IN ${inodesOf('table')}`])),
  streams: `ino NOT IN ${inodesOf('stream')}`,
  topics: 'ino NOT IN (SELECT ino FROM streams)',
  ...Object.fromEntries(['partitions', 'cursors', 'producer_batches', 'messages'].map((name) => [name, NO_TOPIC])),
};

export class Mender {
  readonly notes: Note[] = [];

  constructor(
    private readonly write: VolumeWrite,
    private readonly tables: ReadonlyMap<string, StoredTable>,
    /** Gets whatever has lost its rights, and nobody else does. */
    private readonly keeper: string,
  ) {}

  mend(): Note[] {
    this.replaceLostInodes();
    this.nameOrphans();
    for (const [name, where] of Object.entries(ORPHANS)) {
      const count = this.remove(name, where);
      if (count > 0 && name !== 'regions') this.note('lost', `${plural(count, 'row')} of ${name}, whose owner is lost`);
    }
    this.mendFiles();
    this.replaceLostDefinitions();
    this.mendTables();
    this.mendPartitions();
    return this.notes;
  }

  private note(outcome: Outcome, problem: string, ino?: number): void {
    this.notes.push({ outcome, problem, ino, path: ino === undefined ? ino : pathIfAny(this.write.db, ino) });
  }

  private numbers(sql: string): number[] {
    return [...this.write.db.column<number>(sql)];
  }

  private remove(table: string, where: string): number {
    return storedTable(this.write.db, table).rows.remove(this.write, where);
  }

  private blank(kind: InodeKind): Parameters<typeof addInode>[1] {
    const { keeper, write } = this;
    return { kind, mode: kind === 'directory' ? 0o700 : 0o600, owner: keeper, ownerGroup: keeper, modified: write.now };
  }

  /** An inode's kind shows in the rows that refer to it. */
  private replaceLostInodes(): void {
    const signs: readonly (readonly [InodeKind, string])[] = [
      ['directory', `SELECT ${ROOT_INODE} UNION SELECT parent FROM entries`],
      ['table', 'SELECT ino FROM tables UNION SELECT ino FROM regions'],
      ['stream', 'SELECT ino FROM streams'],
      ['file', 'SELECT ino FROM chunks'],
    ];
    for (const [kind, sql] of signs) {
      for (const ino of this.numbers(`${sql} EXCEPT SELECT ino FROM inodes`)) {
        saveInode(this.write, blankInode(ino, this.blank(kind)));
        this.note('lost', `its owner, mode, ACEs and times; it now belongs to ${this.keeper} alone`, ino);
      }
    }
    const undefinedStreams = `kind = 'stream' AND ino NOT IN (SELECT ino FROM streams)`;
    const empty = `kind = 'table' AND 'documents_' || ino NOT IN (SELECT name FROM sqlite_schema)
      AND 'cells_' || ino NOT IN (SELECT name FROM sqlite_schema)`;
    this.remove('inodes', `${undefinedStreams} OR ${empty}`);
    const dangling = 'ino NOT IN (SELECT ino FROM inodes)';
    for (const ino of this.numbers(`SELECT ino FROM entries WHERE ${dangling}`)) this.note('lost', 'all of it', ino);
    this.remove('entries', `${dangling} OR parent NOT IN ${inodesOf('directory')} OR ino = ${ROOT_INODE}`);
  }

  private nameOrphans(): void {
    const { write } = this;
    this.remove(
      'entries',
      `ino IN ${inodesOf('directory')} AND EXISTS (SELECT 1 FROM entries AS earlier
        WHERE earlier.ino = entries.ino AND (earlier.parent, earlier.name) < (entries.parent, entries.name))`,
    );
    const adopt = (ino: number): void => {
      this.remove('entries', `ino = ${ino}`);
      addEntry(write, this.lostAndFound(), `#${ino}`, ino);
      this.note('lost', 'its name and its place', ino);
    };
    const nameless = `SELECT ino FROM inodes WHERE ino <> ${ROOT_INODE} EXCEPT SELECT ino FROM entries`;
    for (const ino of this.numbers(nameless)) adopt(ino);
    // What is still out of reach hangs on a circle of directories.
    for (let [ino] = this.numbers(UNREACHED); ino !== undefined; [ino] = this.numbers(UNREACHED)) adopt(ino);
    const miscounted = write.db.all<Inode & { names: number }>(
      'SELECT * FROM inodes JOIN (SELECT ino, count(*) AS names FROM entries GROUP BY ino) USING (ino) WHERE links <> names',
    );
    for (const inode of miscounted) {
      saveInode(write, { ...inode, links: inode.names });
      if (inode.names < inode.links) this.note('lost', 'another name that it had', inode.ino);
    }
  }

  private lostAndFound(): number {
    const { write } = this;
    for (let name = LOST_AND_FOUND; ; name += '+') {
      const present = readChild(write.db, ROOT_INODE, name);
      // One that others can enter would show them what their lost directories kept from them.
      if (present?.kind === 'directory' && present.owner === this.keeper && present.mode === 0o700 && !present.aces)
        return present.ino;
      if (present) continue;
      const { ino } = addInode(write, this.blank('directory'));
      addEntry(write, ROOT_INODE, name, ino);
      return ino;
    }
  }

  /** A lost range of a file becomes zeros, so that the rest stays at its offsets. */
  private mendFiles(): void {
    const { write } = this;
    const { db } = write;
    const size = 'coalesce(size, length(data))';
    const unsound = db.all<Inode>(
      `SELECT * FROM inodes WHERE kind = 'file' AND (size, size, stored) <>
        (SELECT total(${size}), coalesce(max(start + ${size}), 0), total(${STORED_BYTES}) FROM chunks WHERE ino = inodes.ino)`,
    );
    for (const inode of unsound) {
      const { ino } = inode;
      const sums = `SELECT total(${size}) AS held, total(${STORED_BYTES}) AS stored FROM chunks WHERE ino = @ino`;
      const { held, stored } = db.one<{ held: number; stored: number }>(sums, { ino });
      // If no stored byte is missing, it is the length that is damaged.
      const length = stored === inode.stored ? held : inode.size || Number.POSITIVE_INFINITY;
      let end = 0;
      const fillTo = (next: number): void => {
        if (next > end) this.note('lost', `bytes ${end} to ${next - 1}, which now read as zeros`, ino);
        for (; end < next; end += Math.min(ZEROS.length, next - end)) {
          const block = ZEROS.subarray(0, next - end);
          const { codec, data } = packer('lz4')(block);
          const row = { ino, start: end, codec, data, size: block.length, checksum: checksumOf(data) };
          this.tables.get('chunks')?.rows.put(write, { ...row, remote: null, remoteBytes: null });
        }
      };
      const extents = `SELECT start, ${size} AS bytes FROM chunks WHERE ino = @ino ORDER BY start`;
      for (const { start, bytes } of db.all<{ start: number; bytes: number }>(extents, { ino })) {
        if (start < end || start + bytes > length) this.remove('chunks', `ino = ${ino} AND start = ${start}`);
        else {
          fillTo(start);
          end += bytes;
        }
      }
      if (Number.isFinite(length)) fillTo(length);
      saveInode(write, { ...inode, size: end, stored: db.one<{ stored: number }>(sums, { ino }).stored });
    }
  }

  private replaceLostDefinitions(): void {
    const { write } = this;
    for (const ino of this.numbers(`SELECT * FROM ${inodesOf('table')} EXCEPT SELECT ino FROM tables`)) {
      const type = this.tables.has(`cells_${ino}`) ? 'binary' : 'json';
      const aces = Object.fromEntries(aceNamesOf(type).map((name) => [name, `u:${this.keeper}`]));
      const families = type === 'json' ? [newFamily({ type, aces }, DEFAULT_FAMILY, [], 'lz4')] : [];
      const definition = { type, attributes: DEFAULT_ATTRIBUTES, aces, families } as const;
      saveRecord(write, { ino, uuid: crypto.randomUUID(), firstEpoch: 0, rowCount: 0, bytes: 0, definition });
      this.note('lost', `its settings, families and ACEs; only ${this.keeper} may now use it`, ino);
    }
  }

  private mendTables(): void {
    const { write, tables } = this;
    const { db } = write;
    // A record from a copy names the epoch in which the copy made its table.
    for (const record of readRecords(db)) {
      const { firstEpoch } = storedTable(db, contentRows(record).name);
      if (firstEpoch !== record.firstEpoch) saveRecord(write, { ...record, firstEpoch });
      for (const index of readIndexes(db, record)) {
        const stored = tables.get(indexRows(index).name);
        if (!stored) this.remove('indexes', `number = ${index.number}`);
        if (!stored) this.note('lost', `index ${index.name}`, record.ino);
        else if (stored.firstEpoch !== index.firstEpoch) saveIndex(write, { ...index, firstEpoch: stored.firstEpoch });
      }
    }
    const unsound = new Set([...checkTables(db)].map(({ ino }) => ino));
    for (const record of readRecords(db).filter(({ ino }) => unsound.has(ino))) {
      const table = record.definition.type === 'binary' ? this.withAllFamilies(record) : record;
      this.recount(table);
      for (const index of readIndexes(db, table)) {
        const empty = { ...index, rowCount: 0, bytes: 0 };
        indexRows(index).remove(write, 'true');
        saveIndex(write, empty);
        const upkeep = new IndexUpkeep(write, table, empty);
        upkeep.add({ where: 'true' });
        upkeep.save();
        this.note('rebuilt', `index ${index.name}`, table.ino);
      }
    }
  }

  /** Declares the families that have cells but no definition, and drops versions beyond those that a family keeps. */
  private withAllFamilies(record: TableRecord): TableRecord {
    const { name } = contentRows(record);
    const declared = record.definition.families;
    const added = [...this.write.db.column<Buffer>(`SELECT DISTINCT family FROM ${name}`)]
      .map(String)
      .filter((family) => !declared.some(({ cfname }) => cfname === family))
      .map((family) => ({ ...newFamily(record.definition, family, [], 'off'), maxversions: FOREVER }));
    const definition = { ...record.definition, families: [...declared, ...added] };
    for (const surplus of new Lifetime(definition, 0).surplus(name, WHOLE_TABLE)) {
      const { sql, params } = statement(surplus);
      this.tables.get(name)?.rows.remove(this.write, sql, params);
    }
    return { ...record, definition };
  }

  private recount(table: TableRecord): void {
    const { write } = this;
    const { ino } = table;
    if (readRegions(write.db, ino)[0]?.start.length !== 0) addRegions(write, ino, []);
    const regions = readRegions(write.db, ino).map((region) => ({
      ...region,
      ...measureRows(write.db, table, inRegionSql(region), { ...region }),
    }));
    for (const region of regions) saveRegion(write, region);
    const found = totalOf(regions);
    saveRecord(write, { ...table, ...found });
    if (found.rowCount < table.rowCount)
      this.note('lost', `${table.rowCount - found.rowCount} of its ${plural(table.rowCount, 'row')} in all`, ino);
    else if (table.definition.type === 'binary' && found.bytes < table.bytes)
      this.note('lost', `cells of ${table.bytes - found.bytes} bytes in all`, ino);
  }

  private mendPartitions(): void {
    const { write } = this;
    const partitions = write.db.all<
      Record<'ino' | 'topic' | 'part' | 'messageCount' | 'lacking', number> & { name: string }
    >(
      `WITH due AS (SELECT ino, name, topic, part FROM topics
         JOIN (SELECT topic, part FROM partitions UNION SELECT topic, part FROM messages) ON id = topic),
       found AS (SELECT topic, part, count(*) AS count, sum(bytes) AS bytes, sum(stored) AS stored,
         max(position) + 1 AS next, max(appended) AS last FROM messages GROUP BY topic, part),
       mended AS (SELECT ino, name, topic, part, max(coalesce(nextOffset, 0), coalesce(next, 0)) AS nextOffset,
         coalesce(count, 0) AS messageCount, coalesce(found.bytes, 0) AS bytes, coalesce(found.stored, 0) AS stored,
         coalesce(lastAppended, last, 0) AS lastAppended, coalesce(isShifted, 0) AS isShifted,
         coalesce(messageCount, 0) - coalesce(count, 0) AS lacking
         FROM due LEFT JOIN partitions USING (topic, part) LEFT JOIN found USING (topic, part))
       SELECT * FROM mended WHERE (topic, part, nextOffset, messageCount, bytes, stored)
         NOT IN (SELECT topic, part, nextOffset, messageCount, bytes, stored FROM partitions)`,
    );
    for (const partition of partitions) {
      const { ino, name, part, lacking } = partition;
      this.tables.get('partitions')?.rows.put(write, partition);
      if (lacking > 0)
        this.note('lost', `${plural(lacking, 'message')} in all in partition ${part} of topic ${name}`, ino);
    }
  }
}
