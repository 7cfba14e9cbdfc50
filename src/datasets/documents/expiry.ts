import { notAhead } from '../../base/clock.ts';
import { type Document, parseDocument } from '../../ojai/document.ts';
import { type FieldPath, formatFieldPath } from '../../ojai/field-path.ts';
import { writeJson } from '../../ojai/json-writer.ts';
import type { Bindings } from '../../storage/sqlite/bindings.ts';
import type { SqlValue } from '../../storage/sqlite/database.ts';
import type { Family, TableDefinition } from '../table/definition.ts';
import type { DocumentRow } from '../table/records.ts';
import { VERIFIED_DOC } from '../table/records.ts';
import { keepZones, zonesAt } from '../table/zones.ts';

// Time to live (TTL) for JSON tables. A column family's data in a document expires one TTL after its last write. Reads
// leave out expired data, and its space is freed when the document is next written or its region is packed.

export type WriteTimes = Pick<DocumentRow, 'written' | 'familyTimes'>;

function timeKey({ path }: Family): string {
  return formatFieldPath(path);
}

function timeOf(family: Family, { written, familyTimes }: WriteTimes): number {
  const times = new Map(familyTimes ? Object.entries(JSON.parse(familyTimes) as Record<string, number>) : []);
  return times.get(timeKey(family)) ?? written;
}

/** What has expired in one table at one moment. */
export class Expiry {
  private readonly families: readonly Family[];

  constructor(
    { families }: TableDefinition,
    private readonly now: number,
  ) {
    this.families = families;
  }

  /** Whether any data can expire. */
  get applies(): boolean {
    return this.families.some(({ ttl }) => ttl > 0);
  }

  /** Whether a document can outlive some of its fields. */
  get isPartial(): boolean {
    return this.applies && this.families.length > 1;
  }

  /**
   * Returns the unexpired part of a document. The whole document is gone once its default family has expired and no
   * other family holds data.
   */
  remainder(document: Document, times: WriteTimes): Document | undefined {
    const alive = this.families.filter((family) => !this.hasExpired(family, times));
    if (alive.length === this.families.length) return document;
    const rest = keepZones(document, this.families, alive);
    return rest.size > 1 || alive.some(({ path }) => path.length === 0) ? rest : undefined;
  }

  /** Returns a document's write times after a write to some paths. Untouched families keep their old times. */
  timesAfter(before: WriteTimes | undefined, paths: readonly FieldPath[], time: number): WriteTimes {
    const { families } = this;
    if (!before) return { written: time, familyTimes: null };
    // A clock that is set back must not age the rest of the document.
    const now = Math.max(time, notAhead(before.written));
    if (families.length === 1) return { written: paths.length > 0 ? now : before.written, familyTimes: null };
    const touched = paths.flatMap((path) => zonesAt(families, path));
    // A family whose expired data is being dropped needs no time, except the one that keeps the document alive.
    const ageing = families.filter(
      (family) => !touched.includes(family) && (family.path.length === 0 || !this.hasExpired(family, before)),
    );
    const times = Object.fromEntries(ageing.map((family) => [timeKey(family), timeOf(family, before)]));
    return { written: now, familyTimes: ageing.length > 0 ? JSON.stringify(times) : null };
  }

  /** SQL over a table's columns that holds where some family has expired. */
  anyExpiredSql(bindings: Bindings): string {
    const tests = this.families
      .filter(({ ttl }) => ttl > 0)
      .map((family) => {
        const own = `(SELECT value FROM json_each(familyTimes) WHERE key = ${bindings.bind(timeKey(family))})`;
        return `iif(familyTimes IS NULL, written, coalesce(${own}, written)) <= ${bindings.bind(this.cutoffOf(family))}`;
      });
    return `(${tests.join(' OR ') || 'false'})`;
  }

  /** SQL for the `id` and `doc` of a table's documents, without what has expired. */
  liveRows(bindings: Bindings, table: string): string {
    if (!this.applies) return table;
    const hasExpired = this.anyExpiredSql(bindings);
    if (!this.isPartial) return `(SELECT * FROM ${table} WHERE NOT ${hasExpired})`;
    // The last result is cached, since SQLite calls back each time that the query uses the document.
    let last: { row: SqlValue; rest: string | null } | undefined;
    const remainderOf = (row: SqlValue): string | null => {
      if (last?.row === row) return last.rest;
      const [written, familyTimes, json] = JSON.parse(String(row)) as [number, string | null, string];
      const rest = this.remainder(parseDocument(json), { written, familyTimes });
      last = { row, rest: rest ? writeJson(rest) : null };
      return last.rest;
    };
    const rest = bindings.call(remainderOf, `json_array(written, familyTimes, json(${VERIFIED_DOC}) || '')`);
    return `(SELECT id, iif(${hasExpired}, jsonb(${rest}), ${VERIFIED_DOC}) AS doc FROM ${table} WHERE NOT ${hasExpired} OR ${rest} NOT NULL)`;
  }

  private cutoffOf({ ttl }: Family): number {
    return this.now - ttl * 1000;
  }

  private hasExpired(family: Family, times: WriteTimes): boolean {
    return family.ttl > 0 && timeOf(family, times) <= this.cutoffOf(family);
  }
}
