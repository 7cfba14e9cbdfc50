// The query planner: chooses between a table scan and the secondary indexes by their estimated cost.
import { sumOf } from '../../../base/iterate.ts';
import { type IndexRecord, indexRows } from '../indexes/records.ts';
import { alternativesOf, type Clause, clausesOf } from './clauses.ts';
import { Estimates, SMALL_SAMPLE_ROWS } from './estimates.ts';
import { indexPlan, type Plan, seeksOf, tablePlan, unionPlan } from './plan.ts';
import { type IndexSeek, indexSeek, isNarrow, mayRepeat, type Seek, tableSeek } from './seek.ts';
import { endOf, type Scan, type Source } from './source.ts';

/** Microseconds a row, as measured on the benchmark's documents. Only their ratios matter. */
const COST = {
  indexRow: 0.06,
  tableRow: 0.1,
  tableByte: 0.0004,
  lookup: 5,
  cachedLookup: 1.5,
  distinct: 0.5,
  sort: 1.5,
  topSort: 0.5,
};
const CACHED_TABLE_BYTES = 4 * 2 ** 20;

const FIRST_COUNT_LIMIT = 256;
const COUNT_LIMIT_GROWTH = 8;
const MAX_ALTERNATIVES = 64;

/** A sort writes its documents to a temporary file, and returns none until it has them all. */
const MAX_SHARE_SORTED = 0.5;
/** Looking up this share of a table's rows takes about as long as scanning them all. */
const MAX_SHARE_LOOKED_UP = 0.2;

interface Costed {
  readonly plan: Plan;
  readonly cost: number;
  /** Otherwise the cost is only a lower bound. */
  readonly isCertain: boolean;
}

function cheapest<T>(options: readonly T[], costOf: (option: T) => number): T | undefined {
  return options.toSorted((a, b) => costOf(a) - costOf(b))[0];
}

class Planner {
  private readonly clauses: Clause[];
  private readonly estimates: Estimates;
  private readonly hinted: IndexRecord[];
  private readonly errorSeeks = new Map<IndexRecord, Seek[]>();
  private countLimit = FIRST_COUNT_LIMIT;

  constructor(
    private readonly source: Source,
    private readonly scan: Scan,
  ) {
    this.clauses = clausesOf(scan.where);
    this.estimates = new Estimates(source, scan);
    this.hinted = source.indexes.filter(({ name }) => scan.hintedIndexes?.includes(name));
  }

  /** Counts further and further until the cheapest plan is one whose cost is known. */
  choose(): Plan {
    const { source, scan, clauses, hinted } = this;
    const table = tablePlan(tableSeek(source.record, clauses, scan), scan);
    const byIndex = this.indexPlans();
    const ordered = byIndex.filter(({ isOrdered }) => isOrdered && scan.forcesIndexOrder && scan.orderBy?.length);
    const isForced = hinted.length > 0 || ordered.length > 0;
    const singles = isForced ? (ordered.length > 0 ? ordered : byIndex) : [table, ...byIndex];
    const alternatives = ordered.length > 0 ? [] : this.alternativeSeeks();
    if (singles.length === 1 && alternatives.length === 0) return singles[0] ?? table;
    for (; ; this.countLimit *= COUNT_LIMIT_GROWTH) {
      const unions = alternatives.map((each) => this.cheapestUnion(each));
      const best = this.cheapestOf([...singles, ...unions]);
      if (!best || best.isCertain) return best?.plan ?? table;
    }
  }

  private get indexes(): readonly IndexRecord[] {
    if (this.scan.avoidsIndexes) return [];
    return this.hinted.length > 0 ? this.hinted : this.source.indexes;
  }

  private indexPlans(): Plan[] {
    const { source, scan, clauses } = this;
    return this.indexes.flatMap((index): Plan[] => {
      const plan = indexPlan(indexSeek(index, clauses), source, scan, clauses);
      const narrows = this.isWorthTrying(plan.seek, 1) || this.hinted.length > 0;
      if (!narrows && plan.leadingField === undefined) return [];
      const errors = this.errorsOf(index);
      if (errors.length === 0) return [plan];
      return narrows ? [unionPlan([plan.seek, ...errors], scan)] : [];
    });
  }

  /** For each `$or` that seeks can answer: for each of its alternatives, the seeks that find all its documents. */
  private alternativeSeeks(): Seek[][][][] {
    return this.clauses
      .filter(({ isExact }) => !isExact)
      .map((clause) => ({
        alternatives: alternativesOf(clause),
        others: this.clauses.filter((other) => other !== clause),
      }))
      .filter(({ alternatives }) => alternatives.length > 0 && alternatives.length <= MAX_ALTERNATIVES)
      .map(({ alternatives, others }) =>
        alternatives.map((own) => this.waysToFind([...own, ...others], alternatives.length)),
      )
      .filter((ways) => ways.every(({ length }) => length > 0));
  }

  private waysToFind(clauses: readonly Clause[], alternatives: number): Seek[][] {
    const byId = [tableSeek(this.source.record, clauses, this.scan)].filter(isNarrow).map((seek) => [seek]);
    const byIndex = this.indexes
      .map((index) => indexSeek(index, clauses))
      .filter((seek) => this.isWorthTrying(seek, alternatives));
    const hintsAllowId = this.hinted.length === 0;
    return [...(hintsAllowId ? byId : []), ...byIndex.map((seek) => [seek, ...this.errorsOf(seek.index)])];
  }

  /** A range of a hashed index is sought in every partition, which can cost more than a scan even to count. */
  private isWorthTrying(seek: IndexSeek, times: number): boolean {
    const [first] = seek.sets;
    const seeks = first && 'low' in first ? seek.index.partitions * times : 0;
    return isNarrow(seek) && seeks <= Math.max(FIRST_COUNT_LIMIT, this.source.record.rowCount / 10);
  }

  private errorsOf(index: IndexRecord): Seek[] {
    const hasErrors = (): unknown => this.source.db.get(`SELECT 1 FROM ${indexRows(index).name} WHERE part < 0`);
    const seeks = this.errorSeeks.get(index) ?? (hasErrors() ? [{ kind: 'errors', index }] : []);
    this.errorSeeks.set(index, seeks);
    return seeks;
  }

  private cheapestUnion(alternatives: readonly Seek[][][]): Plan {
    const costOf = (seeks: readonly Seek[]): number => this.workOf(unionPlan(seeks, this.scan));
    return unionPlan([...new Set(alternatives.flatMap((ways) => cheapest(ways, costOf) ?? []))], this.scan);
  }

  /** The cost of finding every document, unsorted. */
  private workOf(plan: Plan): number {
    const { rowCount, bytes } = this.source.record;
    const tableRow = COST.tableRow + (COST.tableByte * bytes) / Math.max(rowCount, 1);
    const isCovered = plan.kind === 'table' || (plan.kind === 'index' && plan.isCovering);
    const lookup = isCovered ? 0 : tableRow + (bytes < CACHED_TABLE_BYTES ? COST.cachedLookup : COST.lookup);
    const distinct = plan.kind === 'union' || (plan.kind === 'index' && mayRepeat(plan.seek)) ? COST.distinct : 0;
    const costs = seeksOf(plan).map((seek) => {
      const { read, passed } = this.estimates.extentOf(seek, this.countLimit);
      return read * (seek.kind === 'table' ? tableRow : COST.indexRow) + passed * (distinct + lookup);
    });
    return sumOf(costs);
  }

  private cheapestOf(plans: readonly Plan[]): Costed | undefined {
    const extents = plans.map((plan) => {
      const own = seeksOf(plan).map((seek) => this.estimates.extentOf(seek, this.countLimit));
      return { plan, found: sumOf(own.map(({ passed }) => passed)), isComplete: own.every((each) => each.isComplete) };
    });
    const atMost = Math.min(...extents.filter(({ isComplete }) => isComplete).map(({ found }) => found));
    const atLeast = Math.max(0, ...extents.filter(({ plan }) => !plan.residual).map(({ found }) => found));
    const bestFor = (matches: number): Costed | undefined =>
      cheapest(this.costed(extents, Math.min(atMost, Math.max(atLeast, matches))), ({ cost }) => cost);
    // A sample costs more than a small query does, so it is taken only if the number of matches decides.
    const [ifFew, ifMany] = [bestFor(0), bestFor(this.source.record.rowCount)];
    return ifFew?.plan === ifMany?.plan && ifFew?.isCertain === ifMany?.isCertain
      ? ifFew
      : bestFor(this.estimates.matches());
  }

  private costed(extents: readonly { plan: Plan; found: number; isComplete: boolean }[], matches: number): Costed[] {
    const wanted = endOf(this.scan);
    return extents.map(({ plan, found, isComplete }) => {
      const work = this.workOf(plan);
      if (!plan.isOrdered)
        return {
          plan,
          cost: work + Math.min(found, matches) * (Number.isFinite(wanted) ? COST.topSort : COST.sort),
          isCertain: isComplete,
        };
      // With a limit, an ordered plan stops early, perhaps within the rows that have been counted.
      const share = Math.min(1, wanted / Math.min(found, matches)) || Number(wanted > 0);
      const isCertain = isComplete || (share < 1 && !plan.residual);
      if (plan.kind !== 'index' || plan.leadingField === undefined || plan.sortsByKeys)
        return { plan, cost: work * share, isCertain };
      // It also has to look at every document that ties with the last.
      const ties = this.estimates.tiesOf(plan.seek, plan.leadingField, this.countLimit);
      return {
        plan,
        cost: work * Math.min(1, share + ties.read / Math.max(found, 1)),
        isCertain: isCertain && ties.isComplete,
      };
    });
  }
}

/** The cheapest way to answer a query. Whichever it is, the answer is the same. */
export function choosePlan(source: Source, scan: Scan): Plan {
  return new Planner(source, scan).choose();
}

/**
 * Like `choosePlan`, for a query whose documents are returned. A filter on the whole table can test rows in `id` order,
 * which looks each of them up, or scan the heap and sort the matches. That is faster unless it stops early or most match.
 */
export function chooseReadPlan(source: Source, scan: Scan): Plan {
  const plan = choosePlan(source, scan);
  const { rowCount, bytes } = source.record;
  if (plan.kind !== 'table' || plan.scansHeap || !plan.residual || isNarrow(plan.seek) || bytes < CACHED_TABLE_BYTES)
    return plan;
  const matches = new Estimates(source, scan).roughMatches();
  // A sample with no match says only that there are fewer than one in as many rows.
  const shareRead = endOf(scan) / (matches || rowCount / SMALL_SAMPLE_ROWS / 10);
  return { ...plan, scansHeap: matches < rowCount * MAX_SHARE_SORTED && shareRead > MAX_SHARE_LOOKED_UP };
}
