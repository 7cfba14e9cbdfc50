import type { FieldPath } from '../../../ojai/field-path.ts';
import { writeJson } from '../../../ojai/json-writer.ts';
import { type Bindings, statement } from '../../../storage/sqlite/bindings.ts';
import { isUnsafeInSql, siteAt } from './json-site.ts';
import type { Plan } from './plan.ts';
import { PlanSql } from './plan-sql.ts';
import type { Scan, Source } from './source.ts';
import { wholeDocument } from './source.ts';

// A fast read path for consumers that take JSON Lines. SQLite does the projection and joins many documents into one
// string, so JavaScript parses none of them.

const MAX_STEPS = 50;
const DOCUMENTS_A_RUN = 1000;
const LONGEST_IN_RUN = 1 << 14;
/** Marks a document that is too long for a batch. Compact JSON never contains a tab. */
const TOO_LONG = '\t';

/** The text of a map with the fields at these paths, which agree down to `depth`. A path stands for its value. */
function piecesOf(paths: readonly FieldPath[], depth = 0): (string | FieldPath)[] {
  const members = [...new Set(paths.map((path) => String(path[depth])))].flatMap((name, at) => {
    const own = paths.filter((path) => path[depth] === name);
    const whole = own.find((path) => path.length === depth + 1);
    return [`${at === 0 ? '' : ','}${writeJson(name)}:`, ...(whole ? [whole] : piecesOf(own, depth + 1))];
  });
  return ['{', ...members, '}'];
}

/** Whether a rough cut holds no field but the selected ones. */
export function isCutInSql(select: readonly FieldPath[]): boolean {
  const steps = select.flat();
  const isPlain = steps.length <= MAX_STEPS && steps.every((step) => typeof step === 'string' && !isUnsafeInSql(step));
  return isPlain && select.every((path) => path.length > 0);
}

export function roughJson(bindings: Bindings, select: Scan['select'], whole: string): string {
  if (!select || !isCutInSql(select)) return whole;
  const parts: string[] = [];
  let text = '';
  for (const piece of piecesOf(select)) {
    if (typeof piece !== 'string')
      parts.push(bindings.bind(text), `coalesce(${siteAt(bindings, 'doc', piece).json}, 'null')`);
    text = typeof piece === 'string' ? text + piece : '';
  }
  return `concat(${[...parts, bindings.bind(text)].join(', ')})`;
}

/** Scans a whole table in batches. A batch with a long document is read again, one document at a time. */
export function* scanInRuns(source: Source, scan: Scan, plan: Plan & { kind: 'table' }): Generator<string> {
  for (let fromKey = Buffer.alloc(0); ; ) {
    const rest = { ...plan, seek: { ...plan.seek, fromKey } };
    const { sql, params } = statement((bindings) =>
      new PlanSql(bindings, source, scan).select(
        `${roughJson(bindings, scan.select, `json(${wholeDocument(source)})`)} AS line, id`,
        rest,
      ),
    );
    // The OFFSET makes SQLite compute each line only once.
    const rows = `${sql} LIMIT ${DOCUMENTS_A_RUN} OFFSET 0`;
    const { lines, lastKey } = source.db.one<{ lines: string | null; lastKey: Buffer }>(
      `SELECT group_concat(iif(octet_length(line) > ${LONGEST_IN_RUN}, '${TOO_LONG}', line), '\n') AS lines,
        max(id) AS lastKey FROM (${rows})`,
      params,
    );
    if (lines === null) return;
    yield* lines.includes(TOO_LONG) ? source.db.column<string>(rows, params) : [lines];
    fromKey = Buffer.concat([lastKey, Buffer.of(0)]);
  }
}
