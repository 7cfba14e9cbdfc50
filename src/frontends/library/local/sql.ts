// Implements `cluster.sql` on a local cluster.

import { types } from 'node:util';
import { invalid } from '../../../base/errors.ts';
import { mistyped } from '../../../base/mistyped.ts';
import { plural } from '../../../base/text.ts';
import { canonicalTimestamp } from '../../../ojai/temporal.ts';
import { storedValueOf } from '../../../query/sql/engine/values.ts';
import { execute, newSqlSession } from '../../../query/sql/execute.ts';
import { splitStatements, tokensOf } from '../../../query/sql/syntax/tokens.ts';
import type { Document } from '../api/values.ts';
import { textArgument } from '../errors.ts';
import { fromStored } from '../values.ts';
import type { Sessions } from './sessions.ts';

function literalOf(value: unknown): string {
  if (typeof value === 'string') return `'${value.replaceAll("'", "''")}'`;
  if (types.isDate(value)) return `TIMESTAMP '${canonicalTimestamp(value.getTime()).replace('T', ' ').slice(0, -1)}'`;
  if (value === null || typeof value === 'boolean' || typeof value === 'bigint' || Number.isFinite(value))
    return /^-/.test(String(value)) ? `(${value})` : String(value);
  throw mistyped('a parameter', 'a string, a number, a bigint, a boolean, a Date or null', value);
}

/** Each parameter becomes one literal of the dialect, whatever it holds. */
function withParameters(statement: string, parameters: readonly unknown[]): string {
  if (!Array.isArray(parameters)) throw mistyped('the parameters', 'a list', parameters);
  const marks = [...tokensOf(statement)].filter(({ kind, text }) => kind === 'symbol' && text === '?');
  if (marks.length !== parameters.length) {
    const cause = `the statement takes ${plural(marks.length, 'parameter')}, not ${parameters.length}`;
    throw invalid(cause, 'pass one for each ?');
  }
  return marks.reduceRight(
    (text, { start }, at) => `${text.slice(0, start)} ${literalOf(parameters[at])} ${text.slice(start + 1)}`,
    statement,
  );
}

export async function* query(
  sessions: Sessions,
  text: string,
  parameters: readonly unknown[],
): AsyncGenerator<Document> {
  const { whole, rest } = splitStatements(withParameters(textArgument('the statement', text), parameters));
  const [statement, ...others] = [...whole, rest].filter(Boolean);
  if (statement === undefined || others.length > 0) throw invalid('expected one statement', 'make a call for each');
  const lease = sessions.lease();
  try {
    const pages = execute(statement, lease.session.cluster(sessions.warn), newSqlSession());
    lease.stop = () => pages.return(undefined);
    // A statement may write, so each page takes the write mutex.
    const nextPage = (): ReturnType<typeof pages.next> => sessions.withMutex(() => lease.write(() => pages.next()));
    for (let next = await nextPage(); !next.done; next = await nextPage()) {
      const { columns, rows } = next.value;
      for (const row of rows)
        yield fromStored(
          new Map(columns.map(({ name, type }, at) => [name, storedValueOf(row[at] ?? null, type)])),
        ) as Document;
    }
  } finally {
    await lease.stop?.();
    sessions.release(lease);
  }
}
