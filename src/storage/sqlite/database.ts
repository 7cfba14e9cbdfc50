import type Sqlite from 'better-sqlite3';
import { codeOf, Errno, hasId } from '../../base/errors.ts';
import { Connection, type ReadOnlySource, type SqlCallback, type SqlValue } from './connection.ts';
import { DiskGuard } from './disk-guard.ts';
import { connect } from './driver.ts';
import { explainSqliteFailure, lockTimedOut } from './failures.ts';

export type { SqlCallback, SqlValue };
export type Params = Readonly<Record<string, SqlValue | SqlCallback>>;

/** A `metadata` change is any change except those that this connection makes inside `Database.writingContent`. */
export type ChangeKind = 'all' | 'metadata';

export interface StoreOptions {
  /** How long to wait for another process's write to end. */
  readonly lockTimeoutMs: number;
  /** Throws once the user has given up on the running command. Absent where that cannot happen. */
  readonly checkCancelled?: (() => void) | undefined;
  readonly trace?: ((sql: string) => void) | undefined;
  /** The files are deleted after a trial run, so commits do not wait for the disk. */
  readonly isTrial?: boolean | undefined;
}

/** SQLite waits in slices, so that a wait can be cancelled and its back-off never grows long enough to starve. */
const LOCK_SLICE_MS = 50;
/** A small cache makes scans and sorts faster: it stays in the processor's, and cuts a sort into runs for both cores. */
const CACHE_KB = { scans: 2000, lookups: 32_000 } as const;

/** Says when a read-only opening no longer shows the file, or is no longer needed, and makes the next. */
export interface Renewal {
  isDue(): boolean;
  open(): Database;
}

/** What every view of one file shares. */
interface Shared {
  connection: Connection;
  renewal?: Renewal | undefined;
  /** Set while the file is suspended. */
  reopen?: (() => Database) | undefined;
  readonly versions: Record<ChangeKind, number>;
  isWritingContent?: boolean;
}

function connectionTo(path: string, source: 'existing' | 'new' | ReadOnlySource): Connection {
  if (typeof source === 'object')
    return new Connection(connect(source.name, { readonly: true, timeout: LOCK_SLICE_MS }), undefined, source);
  const sqlite = connect(path, { fileMustExist: source === 'existing', timeout: LOCK_SLICE_MS });
  return new Connection(sqlite, source === 'existing' ? new DiskGuard(path, sqlite) : undefined);
}

/** One SQLite file. Every call waits for locks and reports failures in the product's words. */
export class Database {
  private readonly shared: Shared;

  constructor(
    readonly path: string,
    source: 'existing' | 'new' | ReadOnlySource | Database,
    readonly options: StoreOptions,
    /** Makes this a view, which changes each query before it runs. */
    private readonly rewrite?: (sql: string) => string,
  ) {
    try {
      this.shared =
        source instanceof Database
          ? source.shared
          : { connection: connectionTo(path, source), versions: { all: 0, metadata: 0 } };
    } catch (error) {
      throw explainSqliteFailure(error, path);
    }
  }

  get isView(): boolean {
    return this.rewrite !== undefined;
  }

  get isOpen(): boolean {
    return this.sqlite.open;
  }

  get inTransaction(): boolean {
    return this.sqlite.inTransaction;
  }

  get isReadOnly(): boolean {
    return this.connection.readOnly !== undefined;
  }

  /** The name by which another connection can attach the file. */
  get attachName(): string {
    return this.connection.readOnly?.name ?? this.path;
  }

  renewBy(renewal: Renewal): void {
    this.shared.renewal = renewal;
  }

  /** A number that grows with each write of this connection, and with each that `noticeOtherWriters` finds. */
  version(kind: ChangeKind): number {
    return this.shared.versions[kind];
  }

  /** Asks SQLite whether another connection has committed, as far as an open read or transaction can see. */
  noticeOtherWriters(): void {
    this.renewIfDue();
    const { connection } = this;
    const dataVersion = this.attempt(() => connection.prepare('PRAGMA data_version').pluck().get());
    if (dataVersion !== connection.dataVersion) this.countChange(true);
    connection.dataVersion = dataVersion;
  }

  /** Runs a write of documents or cells. It must change no directory entry, inode or access rule. */
  writingContent<T>(work: () => T): T {
    const { shared } = this;
    const { isWritingContent = false } = shared;
    shared.isWritingContent = true;
    try {
      return work();
    } finally {
      shared.isWritingContent = isWritingContent;
    }
  }

  exec(sql: string): void {
    this.options.trace?.(sql);
    this.renewIfDue();
    this.countChange();
    this.attempt(() => this.sqlite.exec(sql));
  }

  /** Returns the number of rows changed. */
  run(sql: string, params: Params = {}): number {
    return this.using(sql, params, (statement, bound) => statement.run(bound).changes);
  }

  get<Row>(sql: string, params: Params = {}): Row | undefined {
    return this.using(sql, params, (statement, bound) => statement.get(bound)) as Row | undefined;
  }

  /** The row of a query that always has one. */
  one<Row>(sql: string, params: Params = {}): Row {
    const row = this.get<Row>(sql, params);
    if (row === undefined) throw explainSqliteFailure({ code: 'SQLITE_CORRUPT' }, this.path);
    return row;
  }

  all<Row>(sql: string, params: Params = {}): Row[] {
    return this.using(sql, params, (statement, bound) => statement.all(bound)) as Row[];
  }

  /** Streams the first column of a query. All of it comes from one state of the file. */
  *column<T>(sql: string, params: Params = {}): Generator<T> {
    this.options.trace?.(sql);
    this.renewIfDue();
    const { connection } = this;
    const { bound, release } = this.bind(params);
    let statement: Sqlite.Statement | undefined;
    let rows: IterableIterator<unknown> | undefined;
    connection.openReads++;
    try {
      let next = this.attempt(() => {
        statement = connection.prepare(this.rewrite?.(sql) ?? sql);
        if (!statement.readonly) this.countChange();
        rows = statement.pluck().iterate(bound);
        return rows.next();
      });
      for (; rows && !next.done; next = rows.next()) yield next.value as T;
    } catch (error) {
      throw this.explain(error);
    } finally {
      connection.openReads--;
      rows?.return?.();
      // The statement is shared with calls that want whole rows.
      if (statement?.reader) statement.pluck(false);
      release();
      connection.readOnly?.watch?.requireWhole();
    }
  }

  /** Sizes the cache of pages for the work that comes next. */
  favour(work: keyof typeof CACHE_KB): void {
    this.renewIfDue();
    // `exec` would count this as a change of the file.
    if (CACHE_KB[work] !== this.connection.cacheKb)
      this.attempt(() => this.sqlite.pragma(`cache_size = -${CACHE_KB[work]}`));
    this.connection.cacheKb = CACHE_KB[work];
  }

  /** Streams what `read` yields, with all of its queries on one state of the file. */
  *consistently<T>(read: () => Iterable<T>): Generator<T> {
    const release = this.pin();
    try {
      yield* read();
    } finally {
      release();
    }
  }

  /** Runs `read` on one state of the file. */
  reading<T>(read: () => T): T {
    const release = this.pin();
    try {
      return read();
    } finally {
      release();
    }
  }

  /** Whether `begin` would have to wait just now. */
  isLockedByAnother(): boolean {
    if (!this.isOpen || this.inTransaction) return false;
    try {
      this.sqlite.exec('PRAGMA busy_timeout = 0; BEGIN IMMEDIATE; ROLLBACK');
      return false;
    } catch (error) {
      // Any other failure is for the write itself to report.
      return codeOf(error) === 'SQLITE_BUSY';
    } finally {
      this.sqlite.exec(`PRAGMA busy_timeout = ${LOCK_SLICE_MS}`);
    }
  }

  /** A transaction that can also read another file, as the schema `other`, without locking that one. */
  transactionWith<T>(otherPath: string, work: () => T): T {
    let isAttached = false;
    try {
      return this.transaction(() => {
        // Attached after BEGIN IMMEDIATE, which locks every file that it finds.
        this.run('ATTACH @otherPath AS other', { otherPath });
        isAttached = true;
        return work();
      });
    } finally {
      if (isAttached) this.exec('DETACH other');
    }
  }

  /** Takes the file's write lock, and applies all of `work` or none of it. Calls may nest. */
  transaction<T>(work: () => T): T {
    if (this.inTransaction) return this.savepoint(work);
    this.begin();
    try {
      const result = work();
      this.commit();
      return result;
    } finally {
      this.rollback();
    }
  }

  begin(): void {
    this.exec('BEGIN IMMEDIATE');
    try {
      this.attempt(() => this.connection.guard?.afterBegin());
    } catch (error) {
      this.rollback();
      throw error;
    }
  }

  commit(): void {
    const { guard } = this.connection;
    this.attempt(() => guard?.beforeCommit());
    this.exec('COMMIT');
    guard?.afterCommit();
  }

  rollback(): void {
    // After some failures, a full disk among them, SQLite has already rolled back.
    if (this.inTransaction) this.exec('ROLLBACK');
    this.connection.guard?.afterRollback();
  }

  /** Says that the open transaction deletes, and so may use the space that is kept for that. */
  markFreeing(): void {
    this.connection.guard?.markFreeing();
  }

  /** Gives the file's free pages back to the disk: at once, or after the open transaction has committed. */
  shrink(): void {
    this.renewIfDue();
    this.connection.guard?.shrink();
  }

  /**
   * Closes the file until its next use, which calls `reopen`, and returns whether it did. A connection stays open while it
   * has a query, a transaction or a temporary table. The tables `chosen_*` do not count: they are empty between writes,
   * and each write makes its own if need be.
   */
  suspend(reopen: () => Database): boolean {
    const { connection } = this;
    if (!connection.isIdle || connection.callbacks.size > 0) return false;
    const inUse = "SELECT 1 FROM temp.sqlite_schema WHERE tbl_name NOT GLOB 'chosen_*'";
    if (this.attempt(() => connection.prepare(inUse).get())) return false;
    this.close();
    this.shared.reopen = reopen;
    return true;
  }

  close(): void {
    this.shared.reopen = undefined;
    this.sqlite.close();
    this.connection.guard?.afterClose();
  }

  private get connection(): Connection {
    return this.shared.connection;
  }

  private get sqlite(): Sqlite.Database {
    return this.shared.connection.sqlite;
  }

  private savepoint<T>(work: () => T): T {
    this.exec('SAVEPOINT nested');
    try {
      const result = work();
      this.exec('RELEASE nested');
      return result;
    } catch (error) {
      if (this.inTransaction) this.exec('ROLLBACK TO nested; RELEASE nested');
      throw error;
    }
  }

  /** SQLite keeps its view of the file for as long as any statement is unfinished. The result lets go of it. */
  private pin(): () => void {
    this.renewIfDue();
    const { connection } = this;
    const { spareHolders } = connection;
    const { holder, rows } = this.attempt(() => {
      const statement = spareHolders.pop() ?? this.sqlite.prepare('SELECT 1 FROM sqlite_schema LIMIT 1').pluck();
      const started = statement.iterate();
      started.next();
      return { holder: statement, rows: started };
    });
    connection.openReads++;
    return () => {
      connection.openReads--;
      rows.return?.();
      spareHolders.push(holder);
    };
  }

  private using<T>(sql: string, params: Params, work: (statement: Sqlite.Statement, bound: object) => T): T {
    this.options.trace?.(sql);
    this.renewIfDue();
    const { bound, release } = this.bind(params);
    try {
      return this.attempt(() => {
        const statement = this.connection.prepare(this.rewrite?.(sql) ?? sql);
        if (!statement.readonly) this.countChange();
        return work(statement, bound);
      });
    } finally {
      release();
    }
  }

  private bind(params: Params): { bound: object; release(): void } {
    const bound = { ...params };
    const ids: number[] = [];
    for (const name in params) {
      const value = params[name];
      if (typeof value !== 'function') continue;
      bound[name] = ++this.connection.lastCallbackId;
      this.connection.callbacks.set(this.connection.lastCallbackId, value);
      ids.push(this.connection.lastCallbackId);
    }
    const release = (): void => {
      for (const id of ids) this.connection.callbacks.delete(id);
    };
    return { bound, release };
  }

  private attempt<T>(work: () => T): T {
    const { sqlite, guard, readOnly } = this.connection;
    const isAlone = !sqlite.inTransaction;
    for (const started = Date.now(); ; ) {
      try {
        return work();
      } catch (error) {
        if (!codeOf(error)?.startsWith('SQLITE_BUSY')) {
          const failure = this.explain(error);
          // A statement outside a transaction has left nothing behind, so it can be tried again with more room.
          if (isAlone && codeOf(error) && hasId(failure, Errno.noSpace) && guard?.makeRoom()) continue;
          throw failure;
        }
        if (Date.now() - started >= this.options.lockTimeoutMs)
          throw lockTimedOut(this.path, this.options.lockTimeoutMs);
        this.options.checkCancelled?.();
      } finally {
        readOnly?.watch?.requireWhole();
      }
    }
  }

  private countChange(isMetadata = !this.shared.isWritingContent): void {
    const { versions } = this.shared;
    versions.all++;
    if (isMetadata) versions.metadata++;
  }

  private explain(error: unknown): unknown {
    // After some failures SQLite rolls back the whole transaction by itself.
    this.countChange(true);
    const refusal = codeOf(error)?.startsWith('SQLITE_READONLY') && this.connection.readOnly?.refusal;
    return refusal || explainSqliteFailure(error, this.path);
  }

  private renewIfDue(): void {
    const { renewal, reopen, connection } = this.shared;
    const next = reopen?.() ?? (renewal && connection.isIdle && renewal.isDue() ? renewal.open() : undefined);
    if (!next) return;
    connection.sqlite.close();
    Object.assign(this.shared, { connection: next.connection, renewal: next.shared.renewal, reopen: undefined });
    // Another process may have written in between.
    this.countChange(true);
  }
}
