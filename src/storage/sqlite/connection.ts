import type Sqlite from 'better-sqlite3';
import type { MaprError } from '../../base/errors.ts';
import { defineChecksumFunctions } from './checksums.ts';
import type { DiskGuard } from './disk-guard.ts';
import type { ChangeWatch } from './read-only.ts';

export type SqlValue = string | number | bigint | Buffer | null;
/** A function bound to a parameter is called from SQL as `callback(@name, argument)`. */
export type SqlCallback = (argument: SqlValue) => SqlValue;

/** A stored file that is opened where nothing can be written. */
export interface ReadOnlySource {
  /** What SQLite opens: a URI, or a private copy. */
  readonly name: string;
  /** What a write fails with. */
  readonly refusal: MaprError;
  /** Absent if SQLite itself keeps the reader in step with writers. */
  readonly watch: ChangeWatch | undefined;
}

const MAX_CACHED_STATEMENTS = 200;

/** One opening of a file, with what is kept for it. */
export class Connection {
  readonly callbacks = new Map<number, SqlCallback>();
  /** Statements that `Database.pin` is not using. */
  readonly spareHolders: Sqlite.Statement[] = [];
  lastCallbackId = 0;
  /** How many queries are unfinished. */
  openReads = 0;
  cacheKb: number | undefined;
  /** What `PRAGMA data_version` last returned. */
  dataVersion: unknown;
  private readonly statements = new Map<string, Sqlite.Statement>();

  constructor(
    readonly sqlite: Sqlite.Database,
    readonly guard?: DiskGuard,
    readonly readOnly?: ReadOnlySource,
  ) {
    // Lets one table be written while another is being read, which SQLite allows and the driver by default does not.
    sqlite.unsafeMode(true);
    defineChecksumFunctions(sqlite);
    sqlite.function('callback', { directOnly: true }, (id: unknown, argument: unknown) =>
      this.callbacks.get(id as number)?.(argument as SqlValue),
    );
  }

  get isIdle(): boolean {
    return this.sqlite.open && this.openReads === 0 && !this.sqlite.inTransaction;
  }

  /** A statement that is still streaming rows cannot run again, so another takes its place. */
  prepare(sql: string): Sqlite.Statement {
    const cached = this.statements.get(sql);
    if (cached && !cached.busy) return cached;
    if (this.statements.size >= MAX_CACHED_STATEMENTS) this.statements.clear();
    const statement = this.sqlite.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }
}
