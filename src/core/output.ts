// The kinds of output that a command returns as data, for a front end to print.
import type { MaprError } from '../base/errors.ts';
import { compareText } from '../base/text.ts';
import type { JsonStyle } from '../ojai/json-writer.ts';
import type { View } from './shell-state.ts';

export type Cell = string | number | boolean | readonly Cell[] | Row;
export type Row = { readonly [field: string]: Cell };

export interface LiveColumn {
  /** The field of each row that it shows. */
  readonly name: string;
  readonly title: string;
  /** Only a numeric column has this. */
  show?(figure: number): string;
}

export interface LiveFrame {
  readonly title: string;
  /** `trend` is a small chart to draw beside the row. */
  readonly lines: readonly { readonly row: Row; readonly trend: string }[];
  readonly note?: string | undefined;
}

/** A table that a terminal keeps up to date. Without a terminal or an interval, it is printed once. */
export interface LiveTable {
  readonly kind: 'live';
  readonly columns: readonly LiveColumn[];
  readonly sortedBy: string;
  readonly intervalMs: number | undefined;
  read(): LiveFrame;
}

/** Sorts the rows of a live table by a column: numbers from the largest down, and text in ascending order. */
export function inLiveOrder({ lines }: LiveFrame, column: string): LiveFrame['lines'] {
  return lines.toSorted(({ row: a }, { row: b }) => {
    const [left, right] = [a[column], b[column]];
    return typeof left === 'number' && typeof right === 'number'
      ? right - left
      : compareText(String(left), String(right));
  });
}

/** What a command returns. How it looks is up to the front end. */
export type Output =
  | {
      readonly kind: 'rows';
      readonly rows: readonly Row[];
      /** The fields that a terminal shows when there are too many for a table. */
      readonly glance?: readonly string[] | undefined;
    }
  | {
      readonly kind: 'documents';
      readonly documents: Iterable<string>;
      /** More documents, as they arrive from a server. */
      readonly pages?: AsyncIterable<readonly string[]>;
      readonly style: JsonStyle;
      readonly view: View;
      /** No count of the documents follows. */
      readonly isUncounted?: boolean;
    }
  /** Some rows of a query's result: as text for a table or a pipe, and as documents for --json and --yaml. */
  | {
      readonly kind: 'result-set';
      readonly names: readonly string[];
      readonly cells: Iterable<readonly string[]>;
      readonly documents: Iterable<string>;
      readonly isFirst: boolean;
      /** The same rows in a vendor's layout, which is printed in place of the cells. */
      readonly lines?: readonly string[] | undefined;
    }
  /** Text for people, with the same facts as rows for --json and --yaml. */
  | { readonly kind: 'text'; readonly lines: Iterable<string>; readonly rows?: Iterable<Row> | undefined }
  /** Text that maprcli's plain layout prints as a column, under the heading `messages`. */
  | { readonly kind: 'messages'; readonly lines: readonly string[] }
  /** `asJson` is read in place of `chunks` under --json: a value a line, without an envelope. */
  | { readonly kind: 'bytes'; readonly chunks: Iterable<Buffer>; readonly asJson?: Iterable<Buffer> }
  | LiveTable
  | { readonly kind: 'clear-screen' }
  /** Extra output for a terminal. It is not computed for a pipe, --json or --yaml. */
  | { readonly kind: 'aside'; lines(): readonly string[] }
  /** A line for standard error, such as the vendor's count of rows. */
  | { readonly kind: 'remark'; readonly line: string }
  /** A failure that does not stop the command. Without an error, the output has already said why. */
  | { readonly kind: 'failure'; readonly error?: MaprError };

export function say(line: string, facts?: Row): Output {
  return { kind: 'text', lines: [line], rows: facts && [facts] };
}

/** Shows one field of each row, with no heading. */
export function asLines(field: string): (rows: readonly Row[]) => Output {
  return (rows) => ({ kind: 'text', lines: rows.map((row) => String(row[field] ?? JSON.stringify(row))), rows });
}

/** Shows rows, of which a terminal gets these fields. */
export function atAGlance(...glance: string[]): (rows: readonly Row[]) => Output {
  return (rows) => ({ kind: 'rows', rows, glance });
}

export function failsUnless(succeeded: boolean): Output[] {
  return succeeded ? [] : [{ kind: 'failure' }];
}
