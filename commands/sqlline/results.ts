import { appendFileSync } from 'node:fs';
import { mapEach } from '../../src/base/iterate.ts';
import { onHostPath } from '../../src/base/path-errors.ts';
import { plural } from '../../src/base/text.ts';
import type { Context } from '../../src/core/context.ts';
import type { Output } from '../../src/core/output.ts';
import type { Session } from '../../src/core/session.ts';
import { rowAsJson, rowAsTexts } from '../../src/query/sql/engine/values.ts';
import { execute } from '../../src/query/sql/execute.ts';
import type { ResultPage } from '../../src/query/sql/result.ts';
import { connected } from './connect.ts';
import { forgetSettingOf } from './failed-settings.ts';
import { type Layout, layoutOf } from './layouts.ts';
import { sqlMemory } from './memory.ts';

/** Adds lines to the file of `!record`, if there is one. */
export function record(session: Session, lines: readonly string[]): void {
  const { recordFile } = sqlMemory(session);
  if (recordFile) onHostPath(recordFile, () => appendFileSync(recordFile, lines.map((line) => `${line}\n`).join('')));
}

/** Tells a watching user what has happened, on standard error. */
export function remark(session: Session, line: string): Output[] {
  if (sqlMemory(session).properties.silent) return [];
  record(session, [line]);
  return [{ kind: 'remark', line }];
}

async function* withLastKnown<T>(items: AsyncIterable<T>): AsyncGenerator<[item: T, isLast: boolean]> {
  let held: T | undefined;
  for await (const item of items) {
    if (held !== undefined) yield [held, false];
    held = item;
  }
  if (held !== undefined) yield [held, true];
}

function ownPlan({ rows }: ResultPage): Output {
  const [text = '', json = ''] = rows[0]?.map(String) ?? [];
  return { kind: 'text', lines: text.trimEnd().split('\n'), rows: [{ text, json }] };
}

async function* pagesOf(statement: string, { cluster, session }: Context): AsyncGenerator<ResultPage> {
  try {
    yield* execute(statement, cluster, connected(session));
  } catch (error) {
    forgetSettingOf(statement, session);
    throw error;
  }
}

/** Runs a statement, and gives its result in the session's layout. */
export async function* resultOf(statement: string, context: Context): AsyncGenerator<Output> {
  const { session, host } = context;
  const { properties, recordFile } = sqlMemory(session);
  const isOwnLayout = !properties.outputformat && !recordFile;
  const startedAt = performance.now();
  let layout: Layout | undefined;
  let count = 0;
  for await (const [page, isLast] of withLastKnown(pagesOf(statement, context))) {
    if (isOwnLayout && page.isPlan) return yield ownPlan(page);
    const { columns, rows } = page;
    let lines: string[] | undefined;
    if (!isOwnLayout) {
      layout ??= layoutOf(page, properties, host.tab);
      const { head, row: linesOf, foot } = layout;
      const body = rows.flatMap((row, at) => linesOf(row, count + at, isLast && at === rows.length - 1));
      lines = [...(count === 0 ? head : []), ...body, ...(isLast ? foot : [])];
      record(session, lines);
    }
    yield {
      kind: 'result-set',
      names: columns.map(({ name }) => name),
      cells: mapEach(rows, (row) => rowAsTexts(columns, row, properties.nullValue)),
      documents: mapEach(rows, (row) => rowAsJson(columns, row)),
      isFirst: count === 0,
      lines,
    };
    count += rows.length;
  }
  if (isOwnLayout) return yield { kind: 'aside', lines: () => (properties.silent ? [] : [plural(count, 'row')]) };
  const time = properties.showElapsedTime ? ` (${((performance.now() - startedAt) / 1000).toFixed(3)} seconds)` : '';
  yield* remark(session, `${count === 0 ? 'No rows' : plural(count, 'row')} selected${time}`);
}
