// Generates the SELECT statement that carries out a query plan.
import { isIdPath } from '../../../ojai/field-path.ts';
import type { SortField } from '../../../ojai/query.ts';
import { allOfSql, type Bindings } from '../../../storage/sqlite/bindings.ts';
import { coverOfRow } from '../indexes/cover-sql.ts';
import { keyColumns } from '../indexes/records.ts';
import { compileCondition } from './condition-sql.ts';
import { isUnsafeInSql, siteAt } from './json-site.ts';
import { sortSegments } from './key-set.ts';
import type { IndexPlan, Plan, TablePlan } from './plan.ts';
import { mayRepeat, relationOf, type Seek, seekSql } from './seek.ts';
import { keyAt, orderTerms, quickKeyAt, rankSql } from './sort-key.ts';
import { endOf, keyRangeSql, type Scan, type Source, visibleRows, wholeDocument } from './source.ts';

/** Told of each row that a seek reads, that is looked up in the table, and that meets the whole condition. */
export type Tally = (stage: Seek | 'lookup' | 'match') => void;

/** Up to this many documents, looking up the winners of a sort is faster than carrying documents through it. */
const MAX_TOP_SORT = 1000;

export function isTopSort(plan: Plan, scan: Scan): plan is TablePlan & { isOrdered: false } {
  return plan.kind === 'table' && !plan.isOrdered && endOf(scan) <= MAX_TOP_SORT;
}

/** Terms that sort by a field of the columns `id` and `doc`. */
export function documentOrder(bindings: Bindings, { path, descending }: SortField, quickKey?: string): string[] {
  if (isIdPath(path)) return [descending ? 'id DESC' : 'id'];
  return path.some(isUnsafeInSql)
    ? []
    : orderTerms(keyAt(bindings, siteAt(bindings, 'doc', path), quickKey), descending);
}

/** Read backwards, an index has null and missing first, so a sort against its direction takes it in three parts. */
export function segmentsOf(plan: Plan, { orderBy = [] }: Scan): Plan[] {
  if (plan.kind !== 'index' || plan.leadingField === undefined) return [plan];
  const { seek, leadingField, sortKeys } = plan;
  const isReversed =
    orderBy[sortKeys.indexOf(leadingField)]?.descending !== seek.index.fields[leadingField]?.descending;
  if (!isReversed || seek.sets[leadingField]) return [plan];
  return sortSegments().map((set) => ({ ...plan, seek: { ...seek, sets: seek.sets.with(leadingField, set) } }));
}

/** Writes a plan as SQL. It always states the whole order; SQLite sorts only what its B-tree leaves unsorted. */
export class PlanSql {
  constructor(
    private readonly bindings: Bindings,
    private readonly source: Source,
    private readonly scan: Scan,
    private readonly tally?: Tally,
  ) {}

  /** Selects `columns`, which are expressions over `id` and `doc`. */
  select(columns: string, plan: Plan): string {
    if (isTopSort(plan, this.scan)) return `SELECT ${columns} FROM ${this.topOf(plan)}`;
    const { from, conditions, order } = this.rowsOf(plan);
    const where = this.whereOf(plan, conditions);
    // SQLite merges the two halves of a snapshot's table in order only by columns that are selected. Else it sorts all.
    const mergedBy = this.source.db.isView ? order.flatMap((term) => /^\+?\w+(?=$| DESC$)/.exec(term) ?? []) : [];
    return `SELECT ${[columns, ...mergedBy].join(', ')} FROM ${from} WHERE ${where}${order.length > 0 ? ` ORDER BY ${order.join(', ')}` : ''}`;
  }

  /** Selects the `id` of each match, in any order. */
  keys(plan: Plan): string {
    const { from, conditions } = this.rowsOf(plan);
    return `SELECT id FROM ${from} WHERE ${this.whereOf(plan, conditions)}`;
  }

  private whereOf(plan: Plan, conditions: readonly string[]): string {
    const inRange = plan.kind === 'table' ? [] : keyRangeSql(this.bindings, this.scan);
    return allOfSql([...conditions, ...inRange, this.testOf(plan)]);
  }

  private testOf({ residual }: Plan): string | undefined {
    const test = residual && compileCondition(this.bindings, residual);
    // The test and the count form one term, so that SQLite cannot count a row before it has tested it.
    return this.tally ? `iif(${test ?? 'true'}, ${this.noticing('match', 'typeof(id)')}, 0)` : test;
  }

  /** The first few rows of a sort by fields, in order. Only ids go through the sort. */
  private topOf(plan: TablePlan): string {
    const { bindings, source, scan } = this;
    const { orderBy = [] } = scan;
    const quickKeys = orderBy.map(
      ({ path }, n) => `${path.some(isUnsafeInSql) ? 'NULL' : quickKeyAt(siteAt(bindings, 'doc', path))} AS quick${n}`,
    );
    // The OFFSET makes SQLite compute each quick key only once.
    const matches = `SELECT id, doc, ${quickKeys.join(', ')} FROM ${visibleRows(bindings, source)}
      WHERE ${this.whereOf(plan, this.conditionsOf(plan.seek))} LIMIT -1 OFFSET 0`;
    const order = [...orderBy.flatMap((field, n) => documentOrder(bindings, field, `quick${n}`)), 'id'];
    return this.lookingUp(`SELECT id FROM (${matches}) ORDER BY ${order.join(', ')} ${bindings.limit(endOf(scan))}`)
      .from;
  }

  private rowsOf(plan: Plan): { from: string; conditions: string[]; order: string[] } {
    const { bindings, source, scan } = this;
    if (plan.kind === 'index') return this.indexRowsOf(plan);
    const order = [...(scan.orderBy ?? []).flatMap((field) => documentOrder(bindings, field)), 'id'];
    if (plan.kind === 'table') {
      // The unary + keeps SQLite from using the index on `id`.
      const terms = plan.scansHeap ? order.map((term) => term.replace(/^id\b/, '+id')) : order;
      return { from: visibleRows(bindings, source), conditions: this.conditionsOf(plan.seek), order: terms };
    }
    const keys = plan.seeks.map(
      (seek) => `SELECT id FROM ${relationOf(seek)} WHERE ${allOfSql(this.conditionsOf(seek))}`,
    );
    const found = `SELECT DISTINCT id FROM (${keys.join(' UNION ALL ')})`;
    return { ...this.lookingUp(found), order: plan.isOrdered ? [] : order };
  }

  private indexRowsOf(plan: IndexPlan): { from: string; conditions: string[]; order: string[] } {
    const { bindings, scan } = this;
    const { seek, sortKeys, isCovering } = plan;
    const { orderBy = [] } = scan;
    const terms = orderBy.flatMap((field, at) => this.orderBy(plan, field, sortKeys[at] ?? -1));
    const order = orderBy.length > 0 ? [...terms, 'id'] : [];
    // If the index keys determine the order, sorting comes before the lookups, so that a limit saves most of them.
    const sortsFirst = !isCovering && plan.isOrdered && plan.sortsByKeys;
    const columns = [
      ...(mayRepeat(seek) ? ['DISTINCT id'] : keyColumns(seek.index)),
      ...(isCovering
        ? [`${scan.select?.length === 0 && !plan.residual ? 'NULL' : coverOfRow(bindings, seek.index)} AS doc`]
        : []),
    ];
    const rows = `SELECT ${columns.join(', ')} FROM ${relationOf(seek)} WHERE ${allOfSql(this.conditionsOf(seek))}`;
    if (isCovering) return { from: `(${rows})`, conditions: [], order };
    if (!sortsFirst || order.length === 0) return { ...this.lookingUp(rows), order };
    // Without a LIMIT, SQLite drops the order of a joined query. The outer loop of a CROSS JOIN keeps it.
    return { ...this.lookingUp(`${rows} ORDER BY ${order.join(', ')} LIMIT -1`), order: [] };
  }

  private orderBy({ seek }: IndexPlan, field: SortField, n: number): string[] {
    if (n < 0) return documentOrder(this.bindings, field);
    const hasOneRank = (seek.sets[n]?.ranks.length ?? 3) <= 1;
    const rank = seek.index.fields[n]?.descending ? `r${n}` : rankSql(`k${n}`);
    return orderTerms({ rank: hasOneRank ? '' : rank, value: `k${n}`, tie: `t${n}` }, field.descending);
  }

  private lookingUp(keys: string): { from: string; conditions: string[] } {
    const rows = visibleRows(this.bindings, this.source);
    const conditions = [this.noticing('lookup', 'length(found.id)')];
    if (!this.source.db.isView) return { from: `(${keys}) AS found CROSS JOIN ${rows} USING (id)`, conditions };
    // In a snapshot the table is a union of two, and SQLite would join each in turn, out of order.
    const doc = `(SELECT ${wholeDocument(this.source)} FROM ${rows} AS stored WHERE stored.id = keys.id) AS doc`;
    return {
      from: `(SELECT *, ${doc} FROM (${keys}) AS keys LIMIT -1 OFFSET 0) AS found`,
      conditions: ['doc NOT NULL', ...conditions],
    };
  }

  private conditionsOf(seek: Seek): string[] {
    const { bindings } = this;
    const { seek: seeking, filter } = seekSql(bindings, seek);
    const perRow = seek.kind === 'table' ? 'typeof(id)' : 'part';
    const goesOn = bindings.unlessCancelled(this.source.db.options.checkCancelled, perRow);
    return [...seeking, goesOn, this.noticing(seek, perRow), ...filter];
  }

  private noticing(stage: Parameters<Tally>[0], perRow: string): string {
    const { tally } = this;
    return this.bindings.noticing(tally && (() => tally(stage)), perRow);
  }
}
