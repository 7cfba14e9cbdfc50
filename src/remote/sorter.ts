import type { Document } from '../ojai/document.ts';
import { valueAt } from '../ojai/field-path.ts';
import { sortKey } from '../ojai/order.ts';
import type { SortField } from '../ojai/query.ts';
import type { Value } from '../ojai/value.ts';
import { Database } from '../storage/sqlite/database.ts';

interface Entry {
  readonly key: Buffer;
  readonly json: string;
}

/** Null and missing values come last in either direction. */
function keyOf(value: Value | undefined, descending: boolean): Uint8Array[] {
  if (value === null || value === undefined) return [Buffer.of(value === null ? 1 : 2)];
  return [Buffer.of(0), descending ? sortKey(value).map((byte) => ~byte) : sortKey(value)];
}

/** Sorts documents in a temporary file, which has no name and survives no kill. Those that tie keep their order. */
export class Sorter {
  private readonly db = new Database('', 'new', { lockTimeoutMs: 0 });

  constructor(private readonly orderBy: readonly SortField[]) {
    this.db.exec('CREATE TABLE entries (key BLOB NOT NULL, json TEXT NOT NULL)');
  }

  entryOf(document: Document, json: string): Entry {
    const parts = this.orderBy.flatMap(({ path, descending }) => keyOf(valueAt(document, path), descending));
    return { key: Buffer.concat(parts), json };
  }

  add(entries: readonly Entry[]): void {
    this.db.transaction(() => {
      for (const entry of entries) this.db.run('INSERT INTO entries VALUES (@key, @json)', { ...entry });
    });
  }

  sorted(offset: number, limit: number): Iterable<string> {
    return this.db.column('SELECT json FROM entries ORDER BY key, rowid LIMIT @limit OFFSET @offset', {
      offset,
      limit: Number.isFinite(limit) ? limit : -1,
    });
  }

  close(): void {
    this.db.close();
  }
}
