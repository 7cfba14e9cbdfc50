import { isUtf8 } from 'node:buffer';
import { stripVTControlCharacters } from 'node:util';
import { badBytes } from '../../formats/text-decoding.ts';
import type { LogInput } from './inputs.ts';

/** A longer line or event goes on in the next event. */
export const LONGEST_BYTES = 2 ** 20;
const [LF, CR] = [0x0a, 0x0d];

interface Line {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** Where the line that starts at `start` ends, after its LF; or after its CR, in text that has no LF. */
function endOfLine(bytes: Buffer, start: number, hasLf: boolean): number | undefined {
  const end = bytes.indexOf(hasLf ? LF : CR, start) + 1;
  if (end > 0 && end - start <= LONGEST_BYTES && (hasLf || end < bytes.length)) return end;
  if (bytes.length - start <= LONGEST_BYTES) return undefined;
  let cut = start + LONGEST_BYTES;
  while (cut > start + LONGEST_BYTES - 3 && ((bytes[cut] ?? 0) & 0xc0) === 0x80) cut--;
  return cut;
}

/** A batch for each chunk. With `onUnended`, a last line that has no end is left for later. */
export async function* lineBatches(input: LogInput, from: number, onUnended?: () => void): AsyncGenerator<Line[]> {
  let rest: Buffer = Buffer.alloc(0);
  let [offset, hasLf] = [from, false];
  const lineOf = (bytes: Buffer): Line => {
    const written = bytes.toString().replace(/^\uFEFF|\r?\n?$/g, '');
    // Colour codes would hide the time that starts a line.
    const text = written.includes('\x1b') ? stripVTControlCharacters(written) : written;
    // The cluster's own logs are UTF-8, and a writer that was killed inside a character must not block them.
    if (text.includes('\uFFFD') && !input.isOwn && !isUtf8(bytes))
      throw badBytes('utf-8').within(`${input.path}, the line at byte ${offset}`);
    offset += bytes.length;
    return { text, start: offset - bytes.length, end: offset };
  };
  for await (const chunk of input.read(from)) {
    const bytes = Buffer.concat([rest, chunk]);
    const lines: Line[] = [];
    let start = 0;
    hasLf ||= bytes.includes(LF);
    for (let end = endOfLine(bytes, 0, hasLf); end !== undefined; end = endOfLine(bytes, start, hasLf)) {
      lines.push(lineOf(bytes.subarray(start, end)));
      start = end;
    }
    rest = bytes.subarray(start);
    yield lines;
  }
  if (rest.length === 0) return;
  if (onUnended && (hasLf || rest.at(-1) !== CR)) onUnended();
  else yield [lineOf(rest)];
}
