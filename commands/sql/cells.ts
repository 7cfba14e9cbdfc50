import { jsonOf, textOf } from '../../src/sql/engine/values.ts';
import type { ResultPage } from '../../src/sql/result.ts';

type Row = ResultPage['rows'][number];

export function cellsOf({ columns }: ResultPage, row: Row, nullText: string): string[] {
  return columns.map(({ type }, at) => {
    const value = row[at] ?? null;
    return value === null ? nullText : textOf(value, type);
  });
}

export function documentOf({ columns }: ResultPage, row: Row): string {
  return `{${columns.map(({ name, type }, at) => `${JSON.stringify(name)}:${jsonOf(row[at] ?? null, type)}`).join(',')}}`;
}
