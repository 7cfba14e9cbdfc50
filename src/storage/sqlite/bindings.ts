import type { Params, SqlCallback, SqlValue } from './database.ts';

/** Collects the parameters of a statement while its text is put together. */
export class Bindings {
  readonly params: Record<string, SqlValue | SqlCallback> = {};
  private count = 0;

  /** A name that no other part of the statement uses. */
  freshName(): string {
    return `p${++this.count}`;
  }

  /** SQL that stands for the value. */
  bind(value: SqlValue | SqlCallback): string {
    const name = this.freshName();
    this.params[name] = value;
    return `@${name}`;
  }

  /** SQL that calls a JavaScript function. */
  call(callback: SqlCallback, argumentSql: string): string {
    return `callback(${this.bind(callback)}, ${argumentSql})`;
  }

  /** A condition that is always true, and calls `notice` each time that it is tested. */
  noticing(notice: (() => void) | undefined, perRowSql = 'NULL'): string {
    if (!notice) return 'true';
    return this.call(() => {
      notice();
      return 1;
    }, perRowSql);
  }

  /** A condition that is true until `check` throws. Calling out for some rows is the only way to interrupt SQLite. */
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

/** Joins the conditions that are given. */
export function allOfSql(conditions: readonly (string | false | undefined)[]): string {
  return conditions.filter(Boolean).join(' AND ') || 'true';
}
