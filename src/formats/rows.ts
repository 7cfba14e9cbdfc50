// The types that all file readers share: the rows and cells of tabular files, and the records that an import reads.
import type { Document } from '../ojai/document.ts';

export type Bytes = Iterable<Buffer> | AsyncIterable<Buffer>;
export type Warn = (text: string) => void;

/** A workbook's cell whose format gives its type. Dates and times hold OJAI's canonical text. */
export interface FormattedCell {
  readonly type: 'text' | 'date' | 'time' | 'timestamp';
  readonly value: string;
}

/** Delimited text has only strings. An empty cell is the empty string. */
export type Cell = string | number | boolean | FormattedCell;

export interface Row<C extends Cell = Cell> {
  /** The line on which it starts, or its number in the sheet; from 1. */
  readonly line: number;
  readonly cells: readonly C[];
  /** The indexes of the cells that were quoted, if any were. */
  readonly quoted?: readonly number[];
  /** The line as it was written, if it starts as a comment does. It may still be data, so it is split too. */
  readonly comment?: string;
  /** Set if the row could not be read. Reading continues with the next row. */
  readonly fault?: RowFault;
}

export interface RowFault {
  readonly message: string;
  readonly hint: string;
  /** The row as it was written, where it could not be split into cells. */
  readonly text?: string;
}

/** One record of a file, in any format. */
export interface FileRecord {
  readonly file: string;
  /** Throws if the record cannot be a document. The records after it may still be good. */
  read(): Document;
  /** Returns the record's file and line, for a message. */
  place(): string;
  /** Returns the record in its file's format, so that a user can correct it and import it again. */
  original(): string;
  /** The header that a file of such records must start with. */
  readonly heading?: string | undefined;
}

export function textOfCell(cell: Cell | undefined): string {
  return typeof cell === 'object' ? cell.value : String(cell ?? '');
}
