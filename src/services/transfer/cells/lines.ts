import { Errno, MaprError } from '../../../base/errors.ts';
import { sumOf } from '../../../base/iterate.ts';
import { type Bytes, utf8Of } from '../../../datasets/cells/bytes.ts';
import { MAX_VALUE_BYTES } from '../../../datasets/cells/cell.ts';
import { unzipped } from '../../../formats/gzip.ts';
import { LineDecoding } from '../../../formats/text-decoding.ts';
import type { Progress } from '../intake/options.ts';
import type { ByteSource } from '../sources.ts';

const MAX_LINE_BYTES = 2 * MAX_VALUE_BYTES;

export interface LineInput {
  readonly sources: readonly ByteSource[];
  readonly encoding?: string | undefined;
  onProgress(progress: Progress): void;
}

function tooLong(): MaprError {
  return new MaprError(Errno.tooBig, 'the line is longer than 128 MB', { hint: 'a value holds up to 64 MB' });
}

/** Visits each line of the files, as UTF-8. `placeOf` names the line that is being visited, and so does any failure. */
export async function* readLines<T>(
  { sources, encoding, onProgress }: LineInput,
  visit: (line: Bytes, placeOf: () => string) => T,
): AsyncGenerator<T[]> {
  const totalBytes = sumOf(sources.map(({ size }) => size ?? Number.NaN));
  let [bytesRead, linesRead] = [0, 0];
  function* counted(source: ByteSource): Generator<Buffer> {
    for (const chunk of source.read()) {
      bytesRead += chunk.length;
      onProgress({ label: `${linesRead} lines read`, fraction: bytesRead / totalBytes || undefined });
      yield chunk;
    }
  }
  for (const source of sources) {
    const linesBefore = linesRead;
    const placeOf = (): string => `${source.name}:${linesRead - linesBefore + 1}`;
    const visitNext = (line: string): T => {
      const result = visit(utf8Of(line), placeOf);
      linesRead++;
      return result;
    };
    const decoding = new LineDecoding({ name: source.name, encoding }, MAX_LINE_BYTES, tooLong);
    try {
      for await (const chunk of unzipped(counted(source)))
        for (const lines of decoding.take(chunk)) yield lines.map(visitNext);
      for (const lines of decoding.take()) yield lines.map(visitNext);
    } catch (error) {
      const lacksLine = error instanceof MaprError && !error.details.place?.startsWith(`${source.name}:`);
      throw lacksLine && error.id !== Errno.interrupted ? error.within(placeOf()) : error;
    }
  }
}

export async function forEachLine(
  input: LineInput,
  visit: (line: Bytes, placeOf: () => string) => void,
): Promise<void> {
  for await (const _ of readLines(input, visit));
}
