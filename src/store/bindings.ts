import type { SqlCallback, SqlValue } from './database.ts';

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

  /** A condition that is true until `check` throws. Calling out for each row is the only way to interrupt SQLite. */
  unlessCancelled(check: (() => void) | undefined, perRowSql = 'NULL'): string {
    if (!check) return 'true';
    return this.call(() => {
      check();
      return 1;
    }, perRowSql);
  }
}
