import { MaprError, within } from '../../base/errors.ts';
import { peek } from '../peek.ts';
import type { Bytes, Row } from '../rows.ts';
import { decodeText, type TextOptions } from '../text-decoding.ts';
import { type DialectOptions, declaredDelimiter, detectDialect } from './dialect.ts';
import { type Dialect, RowSplitter } from './splitter.ts';

const SAMPLE_CHARACTERS = 1 << 16;

export interface DelimitedText {
  readonly dialect: Dialect;
  /** Every row in batches, empty ones and titles too; only a `sep=` line is left out. */
  readonly rows: AsyncGenerator<Row<string>[]>;
}

/** Reads CSV and its kin, in any encoding and with any line ends. What `options` leaves open is found from the text. */
export async function readDelimited(pieces: Bytes, options: TextOptions & DialectOptions): Promise<DelimitedText> {
  const { start, all } = await peek(decodeText(pieces, options), SAMPLE_CHARACTERS);
  const sample = start.join('').slice(0, SAMPLE_CHARACTERS);
  const dialect = within(options.name, () => detectDialect(sample, options));
  const firstLine = declaredDelimiter(sample) ? 2 : 1;
  async function* rows(): AsyncGenerator<Row<string>[]> {
    const splitter = new RowSplitter(dialect);
    const kept = (split: () => Row<string>[]): Row<string>[] => {
      try {
        return split().filter(({ line }) => line >= firstLine);
      } catch (error) {
        throw error instanceof MaprError ? error.with({ place: `${options.name}:${error.details.place}` }) : error;
      }
    };
    for await (const text of all) yield kept(() => splitter.push(text));
    yield kept(() => splitter.end());
  }
  return { dialect, rows: rows() };
}
