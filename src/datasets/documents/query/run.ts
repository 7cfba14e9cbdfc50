// Runs a query plan against SQLite, and returns the matching documents, their keys or their count.

import { flatMapEach, sliceOf } from '../../../base/iterate.ts';
import { compareText } from '../../../base/text.ts';
import { writeJson } from '../../../ojai/json-writer.ts';
import { type Bindings, type Statement, statement } from '../../../storage/sqlite/bindings.ts';
import { isUnsafeInSql, siteAt } from './json-site.ts';
import type { Plan } from './plan.ts';
import { isTopSort, PlanSql, segmentsOf, type Tally } from './plan-sql.ts';
import { choosePlan } from './planner.ts';
import { roughJson, scanInRuns } from './rough-cut.ts';
import { isNarrow } from './seek.ts';
import { NO_FIELDS, type Scan, type Source, wholeDocument } from './source.ts';

/** Given a LIMIT, SQLite sorts in a B-tree, which beats its merge sort only while it fits in memory. */
const LONGEST_LIMITED_SORT = 20_000;

const MAX_FIELDS_CUT_OUT = 8;

/** Extracts a few top-level fields in SQL where it can, so that JavaScript need not parse all the others. */
function jsonOf(bindings: Bindings, source: Source, scan: Scan, plan: Plan): string {
  const { select, isRoughCut } = scan;
  const isCovered = plan.kind === 'index' && plan.isCovering;
  // An index has no checksums, and a lookup in a snapshot has verified its document.
  const isVerifiable = (plan.kind === 'table' && !isTopSort(plan, scan)) || !(isCovered || source.db.isView);
  const doc = isVerifiable ? wholeDocument(source) : 'doc';
  const whole = `json(${doc})`;
  const verified = (cut: string): string =>
    scan.isVerified && cut !== whole ? `iif(${doc} IS NULL, NULL, ${cut})` : cut;
  if (isRoughCut) return verified(roughJson(bindings, select, whole));
  const names = [...new Set(select?.map((path) => String(path[0])))].filter((name) => !isUnsafeInSql(name));
  if (
    names.length === 0 ||
    names.length > MAX_FIELDS_CUT_OUT ||
    source.record.definition.attributes.insertionorder ||
    isCovered
  )
    return whole;
  const members = names
    .sort((a, b) => Number(b === '_id') - Number(a === '_id') || compareText(a, b))
    .map((name) => `${bindings.bind(`${writeJson(name)}:`)} || ${siteAt(bindings, 'doc', [name]).json}`);
  return verified(`'{' || concat_ws(',', ${members.join(', ')}) || '}'`);
}

/** Streams the compact JSON of each match. Unselected fields may remain, so the caller applies the projection. */
export function runPlan(source: Source, scan: Scan, plan: Plan, tally?: Tally): Iterable<string> {
  const { offset = 0, limit = Number.POSITIVE_INFINITY } = scan;
  const end = offset + limit;
  const segments = segmentsOf(plan, scan);
  const isLimited = plan.isOrdered || end <= LONGEST_LIMITED_SORT;
  const skipped = isLimited && segments.length === 1 ? offset : 0;
  source.db.favour(plan.kind === 'table' && (plan.scansHeap || !plan.isOrdered) ? 'scans' : 'lookups');
  const isFullScan =
    plan.kind === 'table' &&
    !isNarrow(plan.seek) &&
    !plan.scansHeap &&
    !scan.orderBy &&
    offset === 0 &&
    !Number.isFinite(limit);
  if (scan.isRoughCut && isFullScan) return scanInRuns(source, scan, plan);
  const rowsOf = (segment: Plan): Iterable<string> => {
    const { sql, params } = statement((bindings) => {
      const select = new PlanSql(bindings, source, scan, tally).select(jsonOf(bindings, source, scan, plan), segment);
      const count = isLimited && Number.isFinite(end) ? end - skipped : -1;
      return count < 0 && skipped === 0
        ? select
        : `${select} ${bindings.limit(count)} OFFSET ${bindings.bind(skipped)}`;
    });
    return source.db.column<string>(sql, params);
  };
  return isLimited && segments.length === 1 ? rowsOf(plan) : sliceOf(flatMapEach(segments, rowsOf), offset, end);
}

/** Selects the `id` of each document that an unsorted query matches, in any order. */
export function matchingKeys(source: Source, unsorted: Scan): Statement & { readonly plan: Plan } {
  const scan = { ...unsorted, select: NO_FIELDS };
  const plan = choosePlan(source, scan);
  source.db.favour(plan.kind === 'table' ? 'scans' : 'lookups');
  return { ...statement((bindings) => new PlanSql(bindings, source, scan).keys(plan)), plan };
}

export function countMatches(source: Source, unsorted: Scan): { count: number; plan: Plan } {
  const { sql, params, plan } = matchingKeys(source, unsorted);
  return { count: source.db.one<{ count: number }>(`SELECT count(*) AS count FROM (${sql})`, params).count, plan };
}
