import type { Row } from './engine/engine.ts';
import { BOOLEAN, type SqlType, scalarType, TEXT } from './engine/types.ts';

export interface ResultColumn {
  readonly name: string;
  readonly type: SqlType;
}

/** Some rows of a statement's result. There is one at least, so that the columns are known. */
export interface ResultPage {
  readonly columns: readonly ResultColumn[];
  readonly rows: readonly Row[];
  /** Its one row holds a plan, as text and as JSON. */
  readonly isPlan?: boolean;
}

/** The values of the first row give the types. */
export function pageOf(
  names: readonly string[],
  rows: readonly (readonly (string | boolean | bigint)[])[],
): ResultPage {
  const typeOf = (value: unknown): SqlType =>
    typeof value === 'boolean' ? BOOLEAN : typeof value === 'bigint' ? scalarType('BIGINT') : TEXT;
  return { columns: names.map((name, at) => ({ name, type: typeOf(rows[0]?.[at]) })), rows };
}

export function summary(text: string, isOk = true): ResultPage {
  return pageOf(['ok', 'summary'], [[isOk, text]]);
}
