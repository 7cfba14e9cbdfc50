import { START_BYTES } from '../../formats/detect.ts';
import { peek } from '../../formats/peek.ts';
import { withinFile } from '../../formats/records.ts';
import { unzipped } from '../gzip.ts';
import type { ByteSource } from '../sources.ts';

/** A source, unpacked, whose first bytes have been read ahead. */
export interface OpenFile {
  readonly name: string;
  readonly start: Buffer;
  readonly pieces: AsyncIterable<Buffer>;
}

/** Opens each source in turn, and closes it when the next is asked for. `onRead` counts bytes as they are stored. */
export async function* openFiles(
  sources: readonly ByteSource[],
  onRead: (bytes: number) => void,
): AsyncGenerator<OpenFile> {
  function* counted(source: ByteSource): Generator<Buffer> {
    for (const piece of source.read()) {
      onRead(piece.length);
      yield piece;
    }
  }
  for (const source of sources) {
    const { start, all, close } = await peek(withinFile(source.name, unzipped(counted(source))), START_BYTES);
    try {
      yield { name: source.name, start: Buffer.concat(start), pieces: all };
    } finally {
      await close();
    }
  }
}
