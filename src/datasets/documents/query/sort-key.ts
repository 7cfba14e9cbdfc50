// The keys by which queries sort and indexes are ordered, both as JavaScript values and as SQL.
import { parseStored } from '../../../ojai/json-reader.ts';
import { isNumeric, nearestDouble } from '../../../ojai/numbers.ts';
import { EXACT_DOUBLE, kindByte, roundingTieBreak, sortKey } from '../../../ojai/order.ts';
import { TAGS } from '../../../ojai/tags.ts';
import type { Value } from '../../../ojai/value.ts';
import type { Bindings } from '../../../storage/sqlite/bindings.ts';
import type { SqlValue } from '../../../storage/sqlite/database.ts';
import type { Site } from './json-site.ts';

// SQLite orders numbers, then text, then blobs, as OJAI's sort does with `sortKey` for the blobs. A number sorts by its
// nearest DOUBLE and then by a tie-break, so that plain ones never leave SQLite. Indexes store these keys: a change
// to them is a change of format.

export interface Key {
  readonly value: number | string | Buffer;
  readonly tie: string;
}

/** SQL for a key. `rank` is 1 for null and 2 for missing, which stay last in a descending order. */
export interface KeySql {
  readonly rank: string;
  readonly value: string;
  readonly tie: string;
}

/** Two values have the same key exactly when `$eq` holds between them. */
export function keyOf(value: Value | undefined): Key {
  if (isNumeric(value)) return { value: nearestDouble(value), tie: roundingTieBreak(value) };
  return { value: typeof value === 'string' ? value : sortKey(value), tie: EXACT_DOUBLE };
}

export function constantKey(value: boolean | null | undefined): string {
  return `x'${sortKey(value).toString('hex')}'`;
}

export function rankSql(value: string): string {
  return `CASE ${value} WHEN ${constantKey(null)} THEN 1 WHEN ${constantKey(undefined)} THEN 2 ELSE 0 END`;
}

const EXACT_LONGS = `BETWEEN ${-Number.MAX_SAFE_INTEGER} AND ${Number.MAX_SAFE_INTEGER}`;

function momentKey(site: Site, kind: 'date' | 'timestamp'): string {
  return `CAST(char(${kindByte({ type: kind, value: '' })}) || ${site.below([TAGS[kind]]).scalar} || char(0) AS BLOB)`;
}

/** SQL for the keys that are quick to find: those of timestamps, and of most strings and numbers. Others are NULL. */
export function quickKeyAt(site: Site): string {
  return `coalesce(${site.plain}, ${momentKey(site, 'timestamp')})`;
}

/** `plain` stands for `site.plain` or `quickKeyAt(site)`, where the caller has looked that up already. */
export function keyAt(bindings: Bindings, site: Site, plain?: string): KeySql {
  const { type, scalar, json } = site;
  const inTag = (tag: keyof typeof TAGS): string => site.below([TAGS[tag]]).scalar;
  const ask = (part: keyof Key): string =>
    bindings.call((text): SqlValue => keyOf(parseStored(String(text)))[part], json);
  const long = inTag('long');
  const tagged = [
    momentKey(site, 'timestamp'),
    inTag('int'),
    `iif(${long} ${EXACT_LONGS}, ${long}, NULL)`,
    momentKey(site, 'date'),
  ];
  const constants = [true, false, null].map((value) => `WHEN '${value}' THEN ${constantKey(value)}`);
  const isInexact = `${type} = 'object' AND (${long} NOT ${EXACT_LONGS} OR ${inTag('decimal')} NOT NULL)`;
  const rank = `CASE coalesce(${type}, '') WHEN 'null' THEN 1 WHEN '' THEN 2 ELSE 0 END`;
  return {
    rank: plain ? `iif(${plain} IS NULL, ${rank}, 0)` : rank,
    value: `coalesce(${plain ?? site.plain}, CASE coalesce(${type}, '') ${constants.join(' ')} WHEN '' THEN ${constantKey(undefined)}
      WHEN 'object' THEN coalesce(${tagged.join(', ')}, ${ask('value')}) WHEN 'array' THEN ${ask('value')} ELSE ${scalar} END)`,
    tie: `iif(${plain ? `${plain} IS NULL AND ` : ''}${isInexact}, ${ask('tie')}, '${EXACT_DOUBLE}')`,
  };
}

export function orderTerms({ rank, value, tie }: KeySql, descending: boolean): string[] {
  return descending ? [rank, `${value} DESC`, `${tie} DESC`].filter(Boolean) : [value, tie];
}
