// Defines the kinds of output that a command returns as data, for a front end to print.
import type { MaprError } from '../base/errors.ts';
import { compareText } from '../base/text.ts';
import type { JsonStyle } from '../ojai/json-writer.ts';
import type { View } from './shell-state.ts';

export type Cell = string | number | boolean | readonly Cell[] | Row;
export type Row = { readonly [field: string]: Cell };

export interface LiveColumn {
  /** The column shows this field of each row. */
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

/** A terminal keeps a live table up to date. Without a terminal or an interval, the table is printed once. */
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

/** A command returns outputs, and the front end decides how they look. */
export type Output =
  | {
      readonly kind: 'rows';
      readonly rows: readonly Row[];
      /** A terminal shows these fields when there are too many for a table. */
      readonly glance?: readonly string[] | undefined;
    }
  | {
      readonly kind: 'documents';
      readonly documents: Iterable<string>;
      /** More documents follow in pages, as they arrive from a server. */
      readonly pages?: AsyncIterable<readonly string[]>;
      readonly style: JsonStyle;
      readonly view: View;
      /** No count of the documents follows. */
      readonly isUncounted?: boolean;
    }
  /** Rows of a query's result come as text for a table or a pipe, and as documents for --json and --yaml. */
  | {
      readonly kind: 'result-set';
      readonly names: readonly string[];
      readonly cells: Iterable<readonly string[]>;
      readonly documents: Iterable<string>;
      readonly isFirst: boolean;
      /** These lines hold the same rows in a vendor's layout, and are printed in place of the cells. */
      readonly lines?: readonly string[] | undefined;
    }
  /** The lines are for people, and the rows give the same facts to --json and --yaml. */
  | { readonly kind: 'text'; readonly lines: Iterable<string>; readonly rows?: Iterable<Row> | undefined }
  /** maprcli's plain layout prints these lines as a column, under the heading `messages`. */
  | { readonly kind: 'messages'; readonly lines: readonly string[] }
  /** `asJson` is read in place of `chunks` under --json: a value a line, without an envelope. */
  | { readonly kind: 'bytes'; readonly chunks: Iterable<Buffer>; readonly asJson?: Iterable<Buffer> }
  | LiveTable
  | { readonly kind: 'clear-screen' }
  /** An aside is extra output for a terminal. It is not computed for a pipe, --json or --yaml. */
  | { readonly kind: 'aside'; lines(): readonly string[] }
  /** A remark is a line for standard error, such as the vendor's count of rows. */
  | { readonly kind: 'remark'; readonly line: string }
  /** This failure does not stop the command. It has no error if the output has already said why. */
  | { readonly kind: 'failure'; readonly error?: MaprError };

export function say(line: string, facts?: Row): Output {
  return { kind: 'text', lines: [line], rows: facts && [facts] };
}

/** Shows one field of each row, with no heading. */
export function asLines(field: string): (rows: readonly Row[]) => Output {
  return (rows) => ({ kind: 'text', lines: rows.map((row) => String(row[field] ?? JSON.stringify(row))), rows });
}

/** Shows rows. A terminal gets only the named fields. */
export function atAGlance(...glance: string[]): (rows: readonly Row[]) => Output {
  return (rows) => ({ kind: 'rows', rows, glance });
}

export function failsUnless(succeeded: boolean): Output[] {
  return succeeded ? [] : [{ kind: 'failure' }];
}
