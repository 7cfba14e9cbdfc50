// A seek is the part of a table or an index that a plan reads, as narrowed by the query's condition.
import { isIdPath, isSamePath } from '../../../ojai/field-path.ts';
import type { Bindings } from '../../../storage/sqlite/bindings.ts';
import { documentRows, type TableRecord } from '../../table/records.ts';
import { isContainer } from '../indexes/definition.ts';
import { partitionOf } from '../indexes/entries-sql.ts';
import { type IndexRecord, indexRows } from '../indexes/records.ts';
import type { Clause, Constraint } from './clauses.ts';
import { keyBounds } from './condition-sql.ts';
import { isOnePoint, type KeySet, type KeySetSql, keySetOf, keySetSql } from './key-set.ts';
import { type KeyRange, keyRangeSql } from './source.ts';

/** The rows of an index whose keys are in a set for each field; no set means any key. */
export interface IndexSeek {
  readonly kind: 'index';
  readonly index: IndexRecord;
  readonly sets: readonly (KeySet | undefined)[];
  /** The clauses that hold for every such row. */
  readonly settled: readonly Clause[];
}

/** The rows of the table whose keys these clauses allow. */
export interface TableSeek extends KeyRange {
  readonly kind: 'table';
  readonly record: TableRecord;
  readonly clauses: readonly Clause[];
}

/** A range of one B-tree. An index's error rows are documents without a key, which any query could match. */
export type Seek = IndexSeek | TableSeek | { readonly kind: 'errors'; readonly index: IndexRecord };

export function tableSeek(record: TableRecord, clauses: readonly Clause[], range: KeyRange): TableSeek {
  const onId = clauses.filter(({ constraints }) => constraints.some(({ path }) => isIdPath(path)));
  return { kind: 'table', record, clauses: onId, fromKey: range.fromKey, toKey: range.toKey };
}

export function indexSeek(index: IndexRecord, clauses: readonly Clause[]): IndexSeek {
  const fieldOf = ({ path, cast }: Constraint): number =>
    index.fields.findIndex((field) => field.cast === cast && isSamePath(field.path, path));
  // Each clause on an array may be met by another element, and a row is one element, so only one of them can count.
  const elementScore = ({ constraints }: Clause): number =>
    Math.max(
      0,
      ...constraints
        .filter((each) => isContainer(each) && fieldOf(each) >= 0)
        .map((each) => 2 * (index.fields.length - fieldOf(each)) + Number(each.test.kind === 'in')),
    );
  const [onElements] = clauses.toSorted((a, b) => elementScore(b) - elementScore(a));
  const usable = clauses.filter((clause) => clause === onElements || !clause.constraints.some(isContainer));
  const constraints = usable.flatMap((clause) => clause.constraints);
  return {
    kind: 'index',
    index,
    sets: index.fields.map((_, n) =>
      keySetOf(constraints.filter((each) => fieldOf(each) === n).map(({ test }) => test)),
    ),
    settled: usable.filter((clause) => clause.isExact && clause.constraints.every((each) => fieldOf(each) >= 0)),
  };
}

/** Whether it reads less than the whole of its B-tree. */
export function isNarrow(seek: IndexSeek | TableSeek): boolean {
  if (seek.kind === 'index') return seek.sets[0] !== undefined;
  return seek.clauses.length > 0 || seek.fromKey !== undefined || seek.toKey !== undefined;
}

/** Whether a document can be among its rows more than once. */
export function mayRepeat({ index, sets }: IndexSeek): boolean {
  return index.fields.some((field, n) => isContainer(field) && !isOnePoint(sets[n]));
}

export function relationOf(seek: Seek): string {
  return seek.kind === 'table' ? documentRows(seek.record).name : indexRows(seek.index).name;
}

function partitionsOf({ index: { partitions }, sets: [first] }: IndexSeek): number[] {
  if (partitions === 0) return [0];
  if (!first || 'low' in first) return Array.from({ length: partitions }, (_, n) => n);
  return [...new Set(first.points.map(({ value }) => partitionOf(value, partitions)))];
}

function indexSeekSql(bindings: Bindings, seek: IndexSeek): KeySetSql {
  const partitions = partitionsOf(seek);
  const inPartitions =
    partitions.length === 1
      ? `part = ${partitions[0]}`
      : `part IN (SELECT value FROM json_each(${bindings.bind(JSON.stringify(partitions))}))`;
  const sql: KeySetSql = { seek: [inPartitions], filter: [] };
  let isSeeking = true;
  seek.sets.forEach((set, n) => {
    if (set) {
      const own = keySetSql(bindings, set, n);
      const rank = seek.index.fields[n]?.descending ? [`r${n} IN (${set.ranks.join()})`] : [];
      (isSeeking ? sql.seek : sql.filter).push(...rank, ...own.seek);
      sql.filter.push(...own.filter);
    }
    isSeeking &&= set !== undefined && 'points' in set;
  });
  return sql;
}

export function seekSql(bindings: Bindings, seek: Seek): KeySetSql {
  if (seek.kind === 'index') return indexSeekSql(bindings, seek);
  if (seek.kind === 'errors') return { seek: ['part < 0'], filter: [] };
  const tests = seek.clauses.flatMap(({ constraints }) => constraints.filter(({ path }) => isIdPath(path)));
  return {
    seek: [...keyRangeSql(bindings, seek), ...tests.flatMap(({ test }) => keyBounds(bindings, test))],
    filter: [],
  };
}
