import { invalid, type MaprError } from '../base/errors.ts';
import { quote } from '../base/text.ts';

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

/** Turns a file's bytes into text, piece by piece. It never guesses a code page and never replaces a bad byte. */
export class TextDecoding {
  private decoder: InstanceType<typeof TextDecoder> | undefined;
  private start: Buffer = Buffer.alloc(0);
  /** The last bytes read, which may hold the start of a character. */
  private tail: Buffer = Buffer.alloc(0);

  constructor(private readonly unmarkedEncoding = 'utf-8') {}

  /** Before the first bytes: unless they say otherwise. */
  get isUtf8(): boolean {
    return (this.decoder?.encoding ?? this.unmarkedEncoding) === 'utf-8';
  }

  /** Call it with no bytes at the end of the file. */
  decode(piece?: Buffer): Decoded {
    let bytes = piece ?? Buffer.alloc(0);
    if (!this.decoder) {
      this.start = bytes = Buffer.concat([this.start, bytes]);
      // A short first line of a script has to be decoded now, since the next may be long in coming.
      if (piece && bytes.length < 4 && !/^[ -~]+\n/.test(bytes.toString('latin1'))) return { text: '' };
      this.decoder = new TextDecoder(markedEncoding(bytes) ?? this.unmarkedEncoding, { fatal: true });
    }
    try {
      // Always streaming first: in one call, some Node versions read windows-1252 as ISO 8859-1.
      const text = this.decoder.decode(bytes, { stream: true }) + (piece ? '' : this.decoder.decode());
      this.tail = Buffer.concat([this.tail, bytes.subarray(-3)]).subarray(-3);
      return { text };
    } catch {
      const { encoding } = this.decoder;
      const hint = 'save the file as UTF-8; import also takes its encoding, as in --encoding windows-1252';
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
