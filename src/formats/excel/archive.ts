import type { Entry, ZipFile } from 'yauzl';
import { invalid, MaprError } from '../../base/errors.ts';
import { MAX_DOCUMENT_BYTES } from '../../ojai/value.ts';
import type { Scratch } from '../scratch.ts';
import { TextDecoding } from '../text-decoding.ts';

const CHUNK_BYTES = 1 << 16;

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Elements are named without their prefix, which differs from writer to writer. */
export interface XmlHandler {
  open(element: string, attributes: Attributes): void;
  text?(text: string): void;
  close?(element: string): void;
}

export function isSet(attribute: string | undefined): boolean {
  return attribute === '1' || attribute === 'true';
}

export function damaged(cause: unknown): MaprError {
  if (cause instanceof MaprError) return cause;
  const reason = (cause instanceof Error ? cause.message : String(cause)).split('. ')[0];
  return invalid(`the workbook is damaged or cut short (${reason})`, 'copy it again, or open it and save it as .xlsx');
}

async function openZip(file: Scratch): Promise<ZipFile> {
  const { RandomAccessReader, fromRandomAccessReader } = await import('yauzl');
  const { Readable } = await import('node:stream');
  // Its own reader would close the descriptor, which belongs to the caller.
  class Reader extends RandomAccessReader {
    override _readStreamForRange(start: number, end: number): import('node:stream').Readable {
      function* chunks(): Generator<Buffer> {
        for (let at = start; at < end; at += CHUNK_BYTES) yield file.readAt(at, Math.min(CHUNK_BYTES, end - at));
      }
      return Readable.from(chunks(), { objectMode: false });
    }
  }
  return new Promise((resolve, reject) =>
    fromRandomAccessReader(new Reader(), file.size, { autoClose: false, lazyEntries: true }, (error, zip) =>
      error ? reject(error) : resolve(zip),
    ),
  );
}

/** The XML parts inside a workbook's zip file. */
export class Archive {
  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: ReadonlyMap<string, Entry>,
  ) {}

  static async open(file: Scratch): Promise<Archive> {
    try {
      const zip = await openZip(file);
      const entries = new Map<string, Entry>();
      zip.on('entry', (entry: Entry) => {
        entries.set(entry.fileName.toLowerCase(), entry);
        zip.readEntry();
      });
      await new Promise((resolve, reject) => zip.on('end', resolve).on('error', reject).readEntry());
      return new Archive(zip, entries);
    } catch (error) {
      throw damaged(error);
    }
  }

  has(part: string): boolean {
    return this.entries.has(part.toLowerCase());
  }

  async parseAll(part: string, handler: XmlHandler): Promise<void> {
    for await (const _ of this.parse(part, handler));
  }

  /** Pauses after each chunk of the part, so that the caller can take what the handler has gathered. */
  async *parse(part: string, handler: XmlHandler): AsyncGenerator<void> {
    const { SaxesParser } = await import('saxes');
    const parser = new SaxesParser({ position: false });
    const local = (name: string): string => name.slice(name.indexOf(':') + 1);
    let sinceElement = 0;
    parser.on('opentag', ({ name, attributes }) => {
      sinceElement = 0;
      handler.open(local(name), attributes as Attributes);
    });
    parser.on('text', (text) => handler.text?.(text));
    parser.on('cdata', (text) => handler.text?.(text));
    parser.on('closetag', ({ name }) => handler.close?.(local(name)));
    const decoding = new TextDecoding();
    try {
      for await (const chunk of this.read(part)) {
        const { text, fault } = decoding.decode(chunk);
        if (fault) throw damaged(fault.message);
        sinceElement += text.length;
        if (sinceElement > MAX_DOCUMENT_BYTES) throw damaged('a value is longer than 32 MB');
        parser.write(text);
        yield;
      }
      parser.close();
    } catch (error) {
      throw damaged(error);
    }
  }

  async *read(part: string): AsyncGenerator<Buffer> {
    const { crc32 } = await import('node:zlib');
    const entry = this.entries.get(part.toLowerCase());
    if (!entry) throw damaged(`it has no part ${part}`);
    const stream = await new Promise<AsyncIterable<Buffer>>((resolve, reject) =>
      this.zip.openReadStream(entry, (error, opened) => (error ? reject(error) : resolve(opened))),
    );
    let checksum = 0;
    for await (const chunk of stream) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if (checksum !== entry.crc32) throw damaged(`${part} fails its checksum`);
  }
}
