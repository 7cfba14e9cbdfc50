// Reads CSV, TSV and other delimited text into rows. dialect.ts detects the dialect, and splitter.ts does the parsing.
import { MaprError, within } from '../../base/errors.ts';
import { peek } from '../peek.ts';
import type { Bytes, Row } from '../rows.ts';
import { decodeText, type TextOptions } from '../text-decoding.ts';
import { type DialectOptions, declaredDelimiter, detectDialect } from './dialect.ts';
import { type Dialect, RowSplitter } from './splitter.ts';

const SAMPLE_CHARACTERS = 1 << 16;
const BATCH_CHARACTERS = 1 << 14;

/** Cuts text into small parts, so that each batch of rows is short-lived and cheap to garbage-collect. */
function* partsOf(text: string): Generator<string> {
  for (let start = 0; start < text.length; ) {
    const end = text.indexOf('\n', start + BATCH_CHARACTERS) + 1 || text.length;
    yield text.slice(start, end);
    start = end;
  }
}

export interface DelimitedText {
  readonly dialect: Dialect;
  /** Every row in batches, empty ones and titles too; only a `sep=` line is left out. */
  readonly rows: AsyncGenerator<Row<string>[]>;
}

/** Splits a file's text into rows, in the dialect that `dialectOf` gives for its start. */
export async function readRows(
  texts: AsyncIterable<string>,
  name: string,
  dialectOf: (start: string) => Dialect,
): Promise<DelimitedText> {
  const { start, all } = await peek(texts, SAMPLE_CHARACTERS);
  const sample = start.join('').slice(0, SAMPLE_CHARACTERS);
  const dialect = dialectOf(sample);
  const firstLine = declaredDelimiter(sample) ? 2 : 1;
  async function* rows(): AsyncGenerator<Row<string>[]> {
    const splitter = new RowSplitter(dialect);
    const kept = (split: () => Row<string>[]): Row<string>[] => {
      try {
        return split().filter(({ line }) => line >= firstLine);
      } catch (error) {
        throw error instanceof MaprError ? error.with({ place: `${name}:${error.details.place}` }) : error;
      }
    };
    for await (const text of all) for (const part of partsOf(text)) yield kept(() => splitter.push(part));
    yield kept(() => splitter.end());
  }
  return { dialect, rows: rows() };
}

/** Reads a delimited file with any line endings. Whatever `options` leaves open is detected from the text. */
export function readDelimited(chunks: Bytes, options: TextOptions & DialectOptions): Promise<DelimitedText> {
  const { name } = options;
  return readRows(decodeText(chunks, options), name, (start) => within(name, () => detectDialect(start, options)));
}
