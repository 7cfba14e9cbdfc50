// The two inputs of the query planner: a `Source` is the table as the caller sees it, and a `Scan` is the query.

import { parseDocument } from '../../../ojai/document.ts';
import type { FieldPath } from '../../../ojai/field-path.ts';
import { writeJson } from '../../../ojai/json-writer.ts';
import type { Query } from '../../../ojai/query.ts';
import type { Bindings } from '../../../storage/sqlite/bindings.ts';
import type { Database } from '../../../storage/sqlite/database.ts';
import type { Mask } from '../../table/access.ts';
import { documentRows, type TableRecord, VERIFIED_DOC } from '../../table/records.ts';
import type { Expiry } from '../expiry.ts';
import type { IndexRecord } from '../indexes/records.ts';

/** A table as one caller may query it at one moment. */
export interface Source {
  readonly db: Database;
  readonly record: TableRecord;
  readonly expiry: Expiry;
  /** Hides unreadable fields. It is applied before conditions and sorts, so that neither can reveal them. */
  readonly mask?: Mask | undefined;
  /** The indexes whose fields the caller may all read. */
  readonly indexes: readonly IndexRecord[];
}

export interface KeyRange {
  /** The range of row keys includes `fromKey` and excludes `toKey`. */
  readonly fromKey?: Buffer | undefined;
  readonly toKey?: Buffer | undefined;
}

/** A query over a key range. Without `select` it needs whole documents; an empty `select` needs only the key. */
export interface Scan extends Query, KeyRange {
  /**
   * Allows a faster, looser result. One string may hold several documents, one on each line. With `select`, a missing
   * field may come back as null, and unselected fields may be present.
   */
  readonly isRoughCut?: true;
  /** Verifies each document's checksum even if only a few of its fields are read. */
  readonly isVerified?: true;
  readonly avoidsIndexes?: true;
}

/** How many matches a query needs, with those that it skips. */
export function endOf({ offset = 0, limit = Number.POSITIVE_INFINITY }: Scan): number {
  return offset + limit;
}

export const WHOLE_DOCUMENT: readonly FieldPath[] = [[]];
export const NO_FIELDS: readonly FieldPath[] = [];

/** SQL for the `id` and `doc` of the documents, as the caller sees them. */
export function visibleRows(bindings: Bindings, { record, expiry, mask }: Source): string {
  const live = expiry.liveRows(bindings, documentRows(record).name);
  if (!mask) return live;
  const masked = bindings.call(
    (json) => writeJson(mask(parseDocument(String(json)))),
    `json(${wholeDocument({ expiry })})`,
  );
  return `(SELECT id, jsonb(${masked}) AS doc FROM ${live})`;
}

export function keyRangeSql(bindings: Bindings, { fromKey, toKey }: KeyRange): string[] {
  return [...(fromKey ? [`id >= ${bindings.bind(fromKey)}`] : []), ...(toKey ? [`id < ${bindings.bind(toKey)}`] : [])];
}

/** SQL for the `doc` of `visibleRows` that fails if it is damaged. One that is cut down has been verified already. */
export function wholeDocument({ expiry, mask }: Pick<Source, 'expiry' | 'mask'>): string {
  return mask || (expiry.applies && expiry.isPartial) ? 'doc' : VERIFIED_DOC;
}
