// The first step of a repair: copies each intact row of a damaged volume into a new file, and notes what is missing.
import { codeOf } from '../../base/errors.ts';
import { checksumOf } from '../../storage/files/compression.ts';
import { CHECKSUM, hasChecksums, isIntactSql } from '../../storage/sqlite/checksums.ts';
import type { Database, SqlValue } from '../../storage/sqlite/database.ts';
import type { PageReader, RawRow } from '../../storage/sqlite/pages.ts';
import { storedTable, storedTableNames } from '../../storage/sqlite/stored-tables.ts';
import { type Key, kindOf } from './notes.ts';

/** A row that is known to have been there, with what could be read of it. */
export interface Missing {
  readonly key: Key;
  readonly rowid?: SqlValue | undefined;
  readonly epoch?: SqlValue | undefined;
  readonly checksum?: SqlValue | undefined;
}

/** A range of keys in which an unknown number of rows is missing. An absent end is open. */
export interface Gap {
  readonly after?: Key | undefined;
  before?: Key;
}

export interface Damage {
  readonly missing: readonly Missing[];
  readonly gaps: readonly Gap[];
}

type Row = Record<string, SqlValue>;

const hasParts = (...paths: string[]): string =>
  paths.map((path) => `json_type(definition, '$.${path}') IS NOT NULL`).join(' AND ');

/** These rows have no checksums, and the mending cannot work with one that is malformed. */
const IS_WELL_FORMED: Readonly<Record<string, string>> = {
  inodes: "kind IN ('directory', 'file', 'table', 'stream', 'symlink', 'volume-link')",
  tables: `definition ->> 'type' IN ('json', 'binary') AND ${hasParts('attributes', 'aces', 'families')}`,
  indexes: hasParts('name', 'fields[0].path', 'included'),
};
const JSON_COLUMNS = ['definition', 'aces', 'fault', 'header'];
const DEFINITION = /^CREATE (TABLE|INDEX) \w+ [^;]*$/;

function isRefusal(error: unknown): boolean {
  return /^SQLITE_(CONSTRAINT|MISMATCH|ERROR)/.test(codeOf(error) ?? '');
}

/** Makes the tables that `db` lacks, and returns the root page of each b-tree, unless the schema is damaged. */
export function copySchema(reader: PageReader, db: Database): Map<string, number> | undefined {
  const roots = new Map<string, number>();
  const names = (): string[] => [...db.column<string>('SELECT name FROM sqlite_schema')];
  const fixed = new Set(names());
  const definitions: string[] = [];
  for (const found of reader.rows(1)) {
    if (typeof found === 'string') return undefined;
    const [, name, , root, sql] = found.values;
    roots.set(String(name), Number(root));
    if (sql !== null && !fixed.has(String(name))) definitions.push(String(sql));
  }
  if (!definitions.every((sql) => DEFINITION.test(sql))) return undefined;
  try {
    return db.transaction(() => {
      // A table sorts after an index, and has to be made first.
      for (const sql of definitions.sort().reverse()) db.exec(sql);
      if (names().some((name) => !roots.has(name))) throw new RangeError('a table is missing');
      return roots;
    });
  } catch (error) {
    if (error instanceof RangeError || isRefusal(error)) return undefined;
    throw error;
  }
}

function pick(row: Row, columns: readonly string[]): Key {
  return Object.fromEntries(columns.map((column) => [column, row[column] ?? null]));
}

/** Copies one SQLite table. */
class TableSalvage {
  private readonly key: string[];
  /** In the order in which a page has them. */
  private readonly columns: string[];
  private readonly tests: string[];
  /** The column that stands for the rowid. */
  private readonly rowid: string | undefined;
  private readonly inserts = new Map<number, string>();
  private spareRowid = 0n;

  constructor(
    private readonly db: Database,
    private readonly name: string,
    private readonly keyIndex: number | undefined,
    isVersioned: boolean,
  ) {
    const namesOf = (rows: string): string[] => [...db.column<string>(`SELECT name FROM ${rows}`, { name })];
    const clustered = namesOf('pragma_index_xinfo(@name)');
    this.key = namesOf('pragma_table_info(@name) WHERE pk > 0 ORDER BY pk');
    this.columns = clustered.length > 0 ? clustered : namesOf('pragma_table_info(@name)');
    this.rowid = clustered.length > 0 ? undefined : (keyIndex === undefined && this.key[0]) || 'rowid';
    const table = isVersioned ? storedTable(db, name.replace(/_past$/, '')) : undefined;
    this.tests = [
      table && hasChecksums(table) ? isIntactSql(table) : 'true',
      ...JSON_COLUMNS.filter((each) => this.columns.includes(each)).map((each) => `json_valid(coalesce(${each}, 0))`),
      IS_WELL_FORMED[kindOf(name)] ?? 'true',
    ];
  }

  copy(reader: PageReader, root: number): Damage {
    const [missing, gaps]: [Missing[], Gap[]] = [[], []];
    let last: Row | undefined;
    let open: Gap | undefined;
    let isOrdered = this.rowid === undefined;
    for (const found of reader.rows(root)) {
      this.db.options.checkCancelled?.();
      if (found === 'disorder') isOrdered = false;
      else if (found === 'gap' || found.values.length > this.columns.length) {
        if (open) continue;
        open = { after: last && pick(last, this.key) };
        gaps.push(open);
      } else {
        const row = this.named(found);
        if (this.insert(row, found.values.length)) {
          if (open) open.before = pick(row, this.key);
          [last, open] = [row, undefined];
        } else {
          const checksum = row[CHECKSUM] ?? row.checksum;
          missing.push({ key: pick(row, this.key), rowid: found.rowid, epoch: row.epoch, checksum });
        }
      }
    }
    const damage = { missing, gaps: isOrdered || gaps.length === 0 ? gaps : [{}] };
    return this.keyIndex === undefined ? damage : this.byKeyIndex(reader, this.keyIndex, damage);
  }

  private named({ rowid, values }: RawRow): Row {
    const row: Row = {};
    for (const [at, column] of this.columns.entries()) row[column] = values[at] ?? null;
    if (this.rowid) row[this.rowid] = rowid;
    return row;
  }

  /** The index on a heap's key still names the rows that the heap has lost. */
  private byKeyIndex(reader: PageReader, root: number, { missing, gaps }: Damage): Damage {
    const byRowid = new Map(missing.map((each) => [each.rowid, each]));
    const sameKey = this.key.map((column) => `${column} = @${column}`).join(' AND ');
    const isKept = `SELECT 1 FROM ${this.name} WHERE rowid = @rowid OR ${sameKey}`;
    let isWhole = true;
    for (const found of reader.rows(root)) {
      if (typeof found === 'string' || found.values.length !== this.key.length + 1) {
        isWhole = false;
        continue;
      }
      const key = Object.fromEntries(this.key.map((column, at) => [column, found.values[at] ?? null]));
      const rowid = found.values.at(-1) ?? null;
      if (!this.db.get(isKept, { ...key, rowid })) byRowid.set(rowid, { ...byRowid.get(rowid), key, rowid });
    }
    return { missing: [...byRowid.values()], gaps: isWhole ? [] : gaps };
  }

  /** A row from before a column was added has only `count` values, and takes the defaults of the rest. */
  private insert(row: Row, count: number): boolean {
    const { data, checksum, remote } = row;
    if (kindOf(this.name) === 'chunks' && Buffer.isBuffer(data)) {
      const isSound = data.length > 0 && (checksum === null || Number(checksum) === checksumOf(data));
      if (!isSound && remote === null) return false;
      // The tier has a copy, so the chunk becomes an offloaded one.
      if (!isSound) row.data = Buffer.alloc(0);
    }
    try {
      return this.db.run(this.insertSql(count), row) > 0;
    } catch (error) {
      if (!isRefusal(error)) throw error;
      // A damaged rowid can have taken that of an intact row.
      return codeOf(error) === 'SQLITE_CONSTRAINT_ROWID' && this.insert({ ...row, rowid: --this.spareRowid }, count);
    }
  }

  private insertSql(count: number): string {
    const known = this.inserts.get(count);
    if (known) return known;
    const own = this.rowid === 'rowid' ? ['rowid'] : [];
    const given = [...own, ...this.columns.slice(0, Math.max(count, 1))].join(', ');
    const bound = [...own, ...this.columns].map((column) => `@${column} AS ${column}`).join(', ');
    const sql = `INSERT INTO ${this.name} (${given}) SELECT ${given} FROM (SELECT ${bound}) WHERE ${this.tests.join(' AND ')}`;
    this.inserts.set(count, sql);
    return sql;
  }
}

export function tableNames(db: Database): string[] {
  return [
    ...db.column<string>("SELECT name FROM main.sqlite_schema WHERE type = 'table' AND name NOT GLOB 'sqlite_*'"),
  ];
}

/** Copies every table whose root is known, and returns the damage of those that have any. */
export function salvage(reader: PageReader, db: Database, roots: ReadonlyMap<string, number>): Map<string, Damage> {
  const versioned = new Set(storedTableNames(db).flatMap((name) => [name, `${name}_past`]));
  const damages = new Map<string, Damage>();
  for (const name of tableNames(db)) {
    db.exec(`DELETE FROM ${name}`);
    // The index of `holds` is on a name, and not on its key.
    const keyIndex = name === 'holds' ? undefined : roots.get(`sqlite_autoindex_${name}_1`);
    const damage = new TableSalvage(db, name, keyIndex, versioned.has(name)).copy(reader, roots.get(name) ?? 0);
    if (damage.missing.length + damage.gaps.length > 0) damages.set(name, damage);
  }
  return damages;
}
