import { mapEach } from '../../src/base/iterate.ts';
import { plural } from '../../src/base/text.ts';
import { jsonOf, textOf } from '../../src/sql/engine/values.ts';
import type { ResultPage } from '../../src/sql/result.ts';
import type { Output } from '../core/output.ts';

export function cellsOf({ columns }: ResultPage, row: ResultPage['rows'][number], nullText: string): string[] {
  return columns.map(({ type }, at) => {
    const value = row[at] ?? null;
    return value === null ? nullText : textOf(value, type);
  });
}

/** A result in maprlite's own layouts. */
export async function* ownOutputs(pages: AsyncIterable<ResultPage>): AsyncGenerator<Output> {
  let count = 0;
  for await (const page of pages) {
    const { columns, rows, isPlan } = page;
    if (isPlan) {
      const [text = '', json = ''] = rows[0]?.map(String) ?? [];
      return yield { kind: 'text', lines: text.trimEnd().split('\n'), rows: [{ text, json }] };
    }
    const documentOf = (row: ResultPage['rows'][number]): string =>
      `{${columns.map(({ name, type }, at) => `${JSON.stringify(name)}:${jsonOf(row[at] ?? null, type)}`).join(',')}}`;
    yield {
      kind: 'result-set',
      names: columns.map(({ name }) => name),
      cells: mapEach(rows, (row) => cellsOf(page, row, 'null')),
      documents: mapEach(rows, documentOf),
      isFirst: count === 0,
    };
    count += rows.length;
  }
  yield { kind: 'aside', lines: () => [plural(count, 'row')] };
}
