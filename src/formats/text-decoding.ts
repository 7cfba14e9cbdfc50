import { invalid, type MaprError, within } from '../base/errors.ts';
import { type Position, positionOf, quote } from '../base/text.ts';
import { firstHighByte, firstSignOfOtherEncoding, startsUtf8 } from './code-page.ts';
import type { Bytes, Warn } from './rows.ts';

/** Decoded text. After a `fault`, the text is what came before the bad bytes. */
export interface Decoded {
  readonly text: string;
  readonly fault?: MaprError;
}

/** The standard name of an encoding, such as `windows-1252`. */
export function parseEncoding(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw invalid(`unknown encoding ${quote(label)}`, 'use a name such as utf-8, utf-16le, windows-1252 or shift_jis');
  }
}

/** A byte-order mark decides; without one, a NUL beside the first character gives UTF-16 away. */
function markedEncoding(start: Buffer): string | undefined {
  const hex = start.toString('hex', 0, 4);
  if (/^(fffe0000|0000|..000000)/.test(hex)) throw invalid('the text is UTF-32 or not text at all', 'save it as UTF-8');
  if (/^(fffe|..00)/.test(hex)) return 'utf-16le';
  if (/^(feff|00)/.test(hex)) return 'utf-16be';
  return hex.startsWith('efbbbf') ? 'utf-8' : undefined;
}

const WESTERN = 'windows-1252';
const NO_BYTES = Buffer.alloc(0);

/**
 * Turns a file's bytes into text, piece by piece, and never replaces a bad byte. Where neither the file nor the caller
 * names the encoding, the first character past ASCII decides between UTF-8 and Windows-1252, and the rest must agree.
 */
export class TextDecoding {
  private decoder: InstanceType<typeof TextDecoder> | undefined;
  private hasStarted = false;
  private isGuessed = false;
  /** Bytes that cannot be decoded until more is known. */
  private held: Buffer = NO_BYTES;
  /** The last bytes read, which may hold the start of a character. */
  private tail: Buffer = NO_BYTES;

  /** Without `warn`, through which the guess is made known, Windows-1252 is never guessed. */
  constructor(
    private readonly unmarkedEncoding?: string,
    private readonly warn?: Warn,
  ) {}

  /** Before the first bytes: unless they say otherwise. */
  get isUtf8(): boolean {
    return (this.decoder?.encoding ?? this.unmarkedEncoding ?? 'utf-8') === 'utf-8';
  }

  /** Takes note of valid UTF-8 that was read some other way. */
  skip(bytes: Buffer): void {
    this.hasStarted = true;
    if (!this.decoder && firstHighByte(bytes) >= 0) this.use('utf-8');
  }

  /** Call it with no bytes at the end of the file. */
  decode(piece?: Buffer): Decoded {
    const bytes = this.held.length > 0 ? Buffer.concat([this.held, piece ?? NO_BYTES]) : (piece ?? NO_BYTES);
    this.held = NO_BYTES;
    if (!this.hasStarted) {
      // A short first line of a script has to be decoded now, since the next may be long in coming.
      if (piece && bytes.length < 4 && !/^[ -~]+\n/.test(bytes.toString('latin1'))) return this.holdFrom(0, bytes);
      this.hasStarted = true;
      const marked = markedEncoding(bytes);
      if (marked) this.use(marked);
    }
    if (!this.decoder && (this.unmarkedEncoding || !this.warn)) this.use(this.unmarkedEncoding ?? 'utf-8');
    if (this.decoder) return this.decodeWith(this.decoder, bytes, !piece);

    const high = firstHighByte(bytes);
    if (high < 0) return { text: bytes.toString('latin1') };
    const isUtf8 = startsUtf8(bytes, high);
    if (isUtf8 === undefined && piece) return this.holdFrom(high, bytes);
    this.isGuessed = !isUtf8;
    const decoded = this.decodeWith(this.use(isUtf8 ? 'utf-8' : WESTERN), bytes, !piece);
    if (this.isGuessed && !decoded.fault) {
      const word = /\w{0,20}[^\0-\x7f]\p{L}{0,20}/u.exec(decoded.text.slice(Math.max(0, high - 20)))?.[0] ?? '';
      this.warn?.(`not UTF-8, so read as Windows-1252, as in ${quote(word)}; import takes another with --encoding`);
    }
    return decoded;
  }

  private use(encoding: string): InstanceType<typeof TextDecoder> {
    this.decoder = new TextDecoder(encoding, { fatal: true });
    return this.decoder;
  }

  private holdFrom(offset: number, bytes: Buffer): Decoded {
    this.held = bytes.subarray(offset);
    return { text: bytes.toString('latin1', 0, offset) };
  }

  private decodeWith(decoder: InstanceType<typeof TextDecoder>, bytes: Buffer, isLast: boolean): Decoded {
    const hint = 'save the file as UTF-8; import also takes its encoding, as in --encoding windows-1252';
    const sign = this.isGuessed ? firstSignOfOtherEncoding(Buffer.concat([this.tail, bytes])) : -1;
    if (sign >= 0) {
      const text = decoder.decode(bytes.subarray(0, Math.max(0, sign - this.tail.length)), { stream: true });
      return { text, fault: invalid('the text is neither all UTF-8 nor all Western text in Windows-1252', hint) };
    }
    try {
      // Always streaming first: in one call, some Node versions read windows-1252 as ISO 8859-1.
      const text = decoder.decode(bytes, { stream: true }) + (isLast ? decoder.decode() : '');
      this.tail = Buffer.concat([this.tail, bytes.subarray(-3)]).subarray(-3);
      return { text };
    } catch {
      const { encoding } = decoder;
      return {
        text: this.textBeforeFault(bytes, encoding),
        fault: invalid(`these bytes are not ${encoding.toUpperCase()}`, hint),
      };
    }
  }

  private textBeforeFault(bytes: Buffer, encoding: string): string {
    const decodeStart = (length: number): string | undefined => {
      const decoder = new TextDecoder(encoding, { fatal: true });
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

export interface TextOptions {
  /** The file, for messages. */
  readonly name: string;
  readonly encoding?: string | undefined;
  readonly warn: Warn;
}

/** The text of a file, in pieces of which none ends between a CR and its LF. Bad bytes fail with their place. */
export async function* decodeText(pieces: Bytes, { name, encoding, warn }: TextOptions): AsyncGenerator<string> {
  const decoding = new TextDecoding(encoding, (text) => warn(`${name}: ${text}`));
  let position: Position = { line: 1, column: 1 };
  let heldReturn = '';
  function take(piece?: Buffer): string {
    const decoded = within(name, () => decoding.decode(piece));
    const all = heldReturn + decoded.text;
    heldReturn = piece && !decoded.fault && all.endsWith('\r') ? '\r' : '';
    const text = heldReturn ? all.slice(0, -1) : all;
    position = positionOf(text, text.length, position);
    if (decoded.fault) throw decoded.fault.within(`${name}:${position.line}:${position.column}`);
    return text;
  }
  for await (const piece of pieces) yield take(piece);
  yield take();
}
