import { START_BYTES } from '../../../formats/detect.ts';
import { unzipped } from '../../../formats/gzip.ts';
import { peek } from '../../../formats/peek.ts';
import { withinFile } from '../../../formats/records.ts';
import type { ImportSource } from './options.ts';

/** A source, unpacked, whose first bytes have been read ahead. */
export interface OpenFile extends Pick<ImportSource, 'name' | 'partition'> {
  readonly start: Buffer;
  readonly chunks: AsyncIterable<Buffer>;
}

/** Opens each source in turn, and closes it when the next is asked for. `onRead` counts bytes as they are stored. */
export async function* openFiles(
  sources: readonly ImportSource[],
  onRead: (bytes: number) => void,
): AsyncGenerator<OpenFile> {
  function* counted(source: ImportSource): Generator<Buffer> {
    for (const chunk of source.read()) {
      onRead(chunk.length);
      yield chunk;
    }
  }
  for (const source of sources) {
    const { start, all, close } = await peek(withinFile(source.name, unzipped(counted(source))), START_BYTES);
    try {
      yield { name: source.name, partition: source.partition, start: Buffer.concat(start), chunks: all };
    } finally {
      await close();
    }
  }
}
