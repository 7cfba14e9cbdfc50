// Decodes users' files into text. The encoding comes from the byte-order mark, else from the one that was named, and is
// otherwise UTF-8. Node's own decoder is not used, since some of its releases misread Windows-1252.
import type * as Encodings from '@exodus/bytes/encoding.js';
import { invalid, type MaprError } from '../base/errors.ts';
import { countCharacters, type Position, positionOf, quote } from '../base/text.ts';
import type { Bytes } from './rows.ts';

/** The library's tables are large, so it is a bundle of its own. */
const encodings = (): typeof Encodings => require('#encodings');

type Decoder = InstanceType<typeof Encodings.TextDecoder>;

const NO_BYTES = Buffer.alloc(0);
const ENCODING_HINT = 'name its encoding, as in --encoding windows-1252 or --encoding utf-16le, or save it as UTF-8';

/** Decoded text. After a `fault`, the text is what came before the bad bytes. */
export interface Decoded {
  readonly text: string;
  readonly fault?: MaprError;
}

export interface TextOptions {
  /** The file, for messages. */
  readonly name: string;
  /** For a file that has no byte-order mark. */
  readonly encoding?: string | undefined;
}

/** The standard name of an encoding, such as `windows-1252`. */
export function parseEncoding(label: string): string {
  try {
    return new (encodings().TextDecoder)(label).encoding;
  } catch {
    throw invalid(`unknown encoding ${quote(label)}`, 'use a name such as utf-8, utf-16le, windows-1252 or shift_jis');
  }
}

export function badBytes(encoding: string): MaprError {
  return invalid(`these bytes are not ${encoding.toUpperCase()}`, ENCODING_HINT);
}

/** Turns a file's bytes into text, chunk by chunk, and never replaces a bad byte. */
export class TextDecoding {
  private decoder: Decoder | undefined;
  /** The last bytes read, which may hold the start of a character or of the byte-order mark. */
  private tail: Buffer = NO_BYTES;
  private firstCharacters = '';

  constructor(private readonly unmarkedEncoding = 'utf-8') {}

  /**
   * Whether the encoding is UTF-8. Before the first chunk this is provisional, since a byte-order mark can change it.
   */
  get isUtf8(): boolean {
    return (this.decoder?.encoding ?? this.unmarkedEncoding) === 'utf-8';
  }

  /** Call it with no bytes at the end of the file. */
  decode(chunk?: Buffer): Decoded {
    let bytes = chunk ?? NO_BYTES;
    if (!this.decoder) {
      bytes = this.tail.length > 0 ? Buffer.concat([this.tail, bytes]) : bytes;
      const mayBeInMark = chunk && bytes.length < 3 && (bytes[0] ?? 0xff) >= 0xef;
      this.tail = mayBeInMark ? bytes : NO_BYTES;
      if (mayBeInMark) return { text: '' };
      this.decoder = new (encodings().TextDecoder)(encodings().getBOMEncoding(bytes) ?? this.unmarkedEncoding, {
        fatal: true,
      });
    }
    const decoded = this.decodeWith(this.decoder, bytes, chunk === undefined);
    // UTF-16 without a mark can be valid UTF-8, but no text starts with NULs.
    this.firstCharacters += decoded.text.slice(0, 2 - this.firstCharacters.length);
    if (!this.firstCharacters.includes('\0')) return decoded;
    return { text: '', fault: invalid(`this is not text in ${this.decoder.encoding.toUpperCase()}`, ENCODING_HINT) };
  }

  private decodeWith(decoder: Decoder, bytes: Buffer, isLast: boolean): Decoded {
    try {
      const text = decoder.decode(bytes, { stream: !isLast });
      this.tail = Buffer.concat([this.tail, bytes.subarray(-3)]).subarray(-3);
      return { text };
    } catch {
      return { text: this.textBeforeFault(bytes, decoder.encoding), fault: badBytes(decoder.encoding) };
    }
  }

  /** Finds the longest valid prefix by binary search, since the decoder does not say where it failed. */
  private textBeforeFault(bytes: Buffer, encoding: string): string {
    const decodeStart = (length: number): string | undefined => {
      const decoder = new (encodings().TextDecoder)(encoding, { fatal: true });
      try {
        if (encoding === 'utf-8')
          decoder.decode(this.tail.subarray(this.tail.findLastIndex((byte) => byte >= 0xc0) >>> 0), { stream: true });
        return decoder.decode(bytes.subarray(0, length), { stream: true });
      } catch {
        return undefined;
      }
    };
    let [good, bad] = [0, bytes.length + 1];
    while (bad - good > 1) {
      const middle = (good + bad) >>> 1;
      if (decodeStart(middle) === undefined) bad = middle;
      else good = middle;
    }
    return decodeStart(good) ?? '';
  }
}

/** Gives bad bytes the hint that fits a reader which has no `--encoding`. */
export function withEncodingHint(error: MaprError, hint: string): MaprError {
  return error.details.hint === ENCODING_HINT ? error.with({ hint }) : error;
}

/** Decodes a small settings file, which takes no `--encoding`. Errors never quote its content. */
export function settingsText(bytes: Buffer, name: string): string {
  const decoding = new TextDecoding();
  const parts = [decoding.decode(bytes), decoding.decode()];
  const fault = parts.find((part) => part.fault)?.fault;
  if (fault) throw withEncodingHint(fault, 'save it as UTF-8').within(name);
  return parts.map(({ text }) => text).join('');
}

/** The text of a file, in chunks of which none ends between a CR and its LF. Bad bytes fail with their place. */
export async function* decodeText(chunks: Bytes, { name, encoding }: TextOptions): AsyncGenerator<string> {
  const decoding = new TextDecoding(encoding);
  let position: Position = { line: 1, column: 1 };
  let heldReturn = '';
  function take(chunk?: Buffer): string {
    const decoded = decoding.decode(chunk);
    const all = heldReturn + decoded.text;
    heldReturn = chunk && !decoded.fault && all.endsWith('\r') ? '\r' : '';
    const text = heldReturn ? all.slice(0, -1) : all;
    position = positionOf(text, text.length, position);
    if (decoded.fault) throw decoded.fault.within(`${name}:${position.line}:${position.column}`);
    return text;
  }
  for await (const chunk of chunks) yield take(chunk);
  yield take();
}

/** Cuts a file into lines as its chunks arrive, however the lines end. */
export class LineDecoding {
  private readonly decoding: TextDecoding;
  private unfinished = '';
  private count = 0;
  private followsReturn = false;

  /** `tooLong` makes the failure for a line of more than `longest` characters. */
  constructor(
    private readonly file: TextOptions,
    private readonly longest: number,
    private readonly tooLong: () => MaprError,
  ) {
    this.decoding = new TextDecoding(file.encoding);
  }

  /** Yields the lines that a chunk ends, and only then fails at bad bytes. Call it with no chunk at the end. */
  *take(chunk?: Buffer): Generator<string[]> {
    const { text, fault } = this.decoding.decode(chunk);
    const lines = (this.followsReturn ? text.replace(/^\n/, '') : text).split(/\r\n?|\n/);
    if (text !== '') this.followsReturn = text.endsWith('\r');
    lines[0] = this.unfinished + lines[0];
    this.unfinished = lines.pop() ?? '';
    if (!chunk && !fault && this.unfinished) lines.push(this.unfinished);
    this.count += lines.length;
    if (lines.length > 0) yield lines;
    const place = `${this.file.name}:${this.count + 1}`;
    if (fault) throw fault.within(`${place}:${countCharacters(this.unfinished) + 1}`);
    if (chunk && this.unfinished.length > this.longest) throw this.tooLong().within(place);
  }

  *all(chunks: Iterable<Buffer>): Generator<string[]> {
    for (const chunk of chunks) yield* this.take(chunk);
    yield* this.take();
  }
}
