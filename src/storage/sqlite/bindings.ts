// Helpers for building SQL in which every value is a bound parameter.
import type { Params, SqlCallback, SqlValue } from './database.ts';

/** Collects the parameters of a statement while its text is put together. */
export class Bindings {
  readonly params: Record<string, SqlValue | SqlCallback> = {};
  private count = 0;

  /** Returns a name that no other part of the statement uses. */
  freshName(): string {
    return `p${++this.count}`;
  }

  /** Binds a value, and returns its placeholder. */
  bind(value: SqlValue | SqlCallback): string {
    const name = this.freshName();
    this.params[name] = value;
    return `@${name}`;
  }

  /** Returns a LIMIT clause. If its number were a bare parameter, SQLite would compile the statement at each run. */
  limit(count: number): string {
    return `LIMIT CAST(${this.bind(count)} AS INTEGER)`;
  }

  /** Returns SQL that calls a JavaScript function. */
  call(callback: SqlCallback, argumentSql: string): string {
    return `callback(${this.bind(callback)}, ${argumentSql})`;
  }

  /** Returns a condition that is always true, and that calls `notice` each time SQLite tests it. */
  noticing(notice: (() => void) | undefined, perRowSql = 'NULL'): string {
    if (!notice) return 'true';
    return this.call(() => {
      notice();
      return 1;
    }, perRowSql);
  }

  /**
   * Returns a condition that is true until `check` throws. The driver has no other way to interrupt a statement, so
   * `check` is called for about one row in eight.
   */
  unlessCancelled(check: (() => void) | undefined, perRowSql = 'NULL'): string {
    return check ? `(random() & 7 OR ${this.noticing(check, perRowSql)})` : 'true';
  }
}

export interface Statement {
  readonly sql: string;
  readonly params: Params;
}

/** Puts a statement together with its parameters. */
export function statement(write: (bindings: Bindings) => string): Statement {
  const bindings = new Bindings();
  return { sql: write(bindings), params: bindings.params };
}

/** Joins conditions with AND, skipping the empty ones. */
export function allOfSql(conditions: readonly (string | false | undefined)[]): string {
  return conditions.filter(Boolean).join(' AND ') || 'true';
}
