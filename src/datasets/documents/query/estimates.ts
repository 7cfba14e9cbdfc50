// Row-count estimates for the query planner.
import { allOfSql, statement } from '../../../storage/sqlite/bindings.ts';
import { compileCondition } from './condition-sql.ts';
import { isNarrow, relationOf, type Seek, seekSql } from './seek.ts';
import { keyRangeSql, type Scan, type Source, visibleRows } from './source.ts';

/** The row counts of a seek. If `isComplete` is false, counting stopped at its limit. */
export interface Extent {
  readonly read: number;
  /** How many of them pass its filters. */
  readonly passed: number;
  readonly isComplete: boolean;
}

/** A table counts as at least this large, so that a query has the same plan in a test as with real data. */
const SMALLEST_TABLE = 1000;
export const SMALL_SAMPLE_ROWS = 200;
const SAMPLE_ROWS = 2000;
/** A small sample in which this share matches is exact enough. */
const COMMON_SHARE = 0.2;

/** Estimates by counting rows, up to a limit. No statistics are stored, so none can go stale. */
export class Estimates {
  private readonly extents = new Map<Seek, Extent>();
  private sampledMatches: number | undefined;

  constructor(
    private readonly source: Source,
    private readonly scan: Scan,
  ) {}

  extentOf(seek: Seek, limit: number): Extent {
    const known = this.extents.get(seek);
    if (known && (known.isComplete || known.read >= limit)) return known;
    const extent = this.count(seek, limit);
    this.extents.set(seek, extent);
    return extent;
  }

  /** How many rows share a key in field `n`, judged by the first ones. While they all do, there may be more. */
  tiesOf(seek: Seek, n: number, limit: number): Omit<Extent, 'passed'> {
    const { sql, params } = statement(
      (bindings) => `SELECT count(*) AS read, count(DISTINCT k${n}) AS keys FROM (SELECT k${n} FROM ${relationOf(seek)}
        WHERE ${allOfSql(seekSql(bindings, seek).seek)} ${bindings.limit(limit)})`,
    );
    const { read, keys } = this.source.db.one<{ read: number; keys: number }>(sql, params);
    return { read: read / Math.max(keys, 1), isComplete: keys > 1 || read < limit };
  }

  /** How many documents the query matches, judged by the first ones in `id` order. */
  matches(): number {
    if (this.sampledMatches === undefined) {
      const rough = this.roughMatches();
      this.sampledMatches = rough >= this.source.record.rowCount * COMMON_SHARE ? rough : this.sample(SAMPLE_ROWS);
    }
    return this.sampledMatches;
  }

  roughMatches(): number {
    return this.sample(SMALL_SAMPLE_ROWS);
  }

  private count(seek: Seek, limit: number): Extent {
    const { db, record } = this.source;
    const whole = (rows: number): Extent => ({ read: rows, passed: rows, isComplete: true });
    if (seek.kind === 'table' && !isNarrow(seek)) return whole(Math.max(record.rowCount, SMALLEST_TABLE));
    if (seek.kind === 'index' && !seek.sets.some(Boolean)) return whole(seek.index.rowCount);
    db.options.checkCancelled?.();
    const { sql, params } = statement((bindings) => {
      const conditions = seekSql(bindings, seek);
      return `SELECT count(*) AS read, total(passes) AS passed FROM (SELECT ${allOfSql(conditions.filter)} AS passes
        FROM ${relationOf(seek)} WHERE ${allOfSql(conditions.seek)} ${bindings.limit(limit)})`;
    });
    const { read, passed } = db.one<Omit<Extent, 'isComplete'>>(sql, params);
    return { read, passed, isComplete: read < limit };
  }

  private sample(rows: number): number {
    const { source, scan } = this;
    const { rowCount, bytes } = source.record;
    const { where } = scan;
    if (!where || rowCount === 0) return rowCount;
    // Large documents make a smaller sample.
    const size = Math.ceil(Math.min(rows, (SAMPLE_ROWS * 1024 * rowCount) / bytes));
    const { sql, params } = statement((bindings) => {
      const goesOn = bindings.unlessCancelled(source.db.options.checkCancelled, 'typeof(id)');
      const inRange = allOfSql([...keyRangeSql(bindings, scan), goesOn]);
      // The start of the heap would show only the oldest documents.
      return `SELECT coalesce(avg(passes IS 1), 0) AS share FROM (SELECT id, ${compileCondition(bindings, where)} AS passes
        FROM ${visibleRows(bindings, source)} WHERE ${inRange} ORDER BY id LIMIT ${size})`;
    });
    return rowCount * source.db.one<{ share: number }>(sql, params).share;
  }
}
