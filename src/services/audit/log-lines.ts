import { invalid, type MaprError } from '../../base/errors.ts';

// Lines are read as Latin-1, a character for each byte. Nothing is decoded or parsed that is only passed on, so long
// integers and names in any encoding come out as they went in.

const LONGEST_LINE = 2 ** 20;
const TEXT = String.raw`"[^"\\\x00-\x1f]*(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})[^"\\\x00-\x1f]*)*"`;
/** The form of nearly every record. To match it is to be valid JSON, and is several times faster than parsing. */
const USUAL_RECORD = new RegExp(
  String.raw`^\{"timestamp":\{"\$date":${TEXT}\}(?:,${TEXT}:(?:${TEXT}|0|-?[1-9]\d*))*\}$`,
);
const TEXT_OR_SPACE = new RegExp(String.raw`(${TEXT})|[ \t\r]+`, 'g');
const BEYOND_ASCII = /[\u0080-\uffff]/;
const UTF8_MARK = /^\xef\xbb\xbf/;

export interface LogSource {
  readonly path: string;
  read(): Iterable<Buffer>;
}

export type Report = (error: MaprError) => void;

export function asBytes(text: string): string {
  return BEYOND_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
}

export function fromBytes(bytes: string): string {
  return BEYOND_ASCII.test(bytes) ? Buffer.from(bytes, 'latin1').toString() : bytes;
}

/** For what is kept: a part of a string keeps the whole of that in memory. */
export function copyOf(bytes: string): string {
  return Buffer.from(bytes, 'latin1').toString('latin1');
}

/** The line as a compact JSON object, if it is one at all. */
function compacted(line: string): string | undefined {
  if (USUAL_RECORD.test(line)) return line;
  const bare = line.replace(UTF8_MARK, '');
  try {
    JSON.parse(bare);
  } catch {
    return undefined;
  }
  const compact = bare.replace(TEXT_OR_SPACE, '$1');
  return compact.startsWith('{') ? compact : undefined;
}

function unreadable(start: Buffer): MaprError | undefined {
  const hex = start.toString('hex', 0, 2);
  if (hex === '1f8b')
    return invalid('it is compressed with gzip', 'unpack it: hadoop fs -text <file> | hadoop fs -put - <new file>');
  const isUtf16 = /^(fffe|feff)/.test(hex) || (/^(..00|00..)/.test(hex) && hex !== '0000');
  return isUtf16 ? invalid('it is UTF-16 or UTF-32', 'save it as UTF-8, as a cluster writes it') : undefined;
}

/** The lines of a file, a batch for each chunk. Of one that is too long to be a record, only the start is kept. */
export function* lineBatches({ path, read }: LogSource, report: Report): Generator<string[]> {
  let rest: string | undefined;
  for (const chunk of read()) {
    const fault = rest === undefined ? unreadable(chunk) : undefined;
    if (fault) return report(fault.with({ place: path }));
    const text = chunk.toString('latin1');
    const lines = text.split(text.includes('\r') && !text.includes('\n') ? '\r' : '\n');
    lines[0] = (rest ?? '') + lines[0];
    rest = lines.pop()?.slice(0, LONGEST_LINE) ?? '';
    yield lines;
  }
  if (rest) yield [rest];
}

/** A writer that died leaves half a line, and the next record follows it without a break. */
function recordAfterTear(line: string): string | undefined {
  const start = line.lastIndexOf('{"timestamp"');
  return start > 0 ? compacted(line.slice(start)) : undefined;
}

/** The records of a log as compact JSON, in batches. A torn line is reported, and the others still come. */
export function* recordBatches(source: LogSource, report: Report): Generator<string[]> {
  let number = 0;
  for (const lines of lineBatches(source, report)) {
    const records: string[] = [];
    for (const line of lines) {
      number++;
      const whole = compacted(line);
      if (whole === undefined && line.replace(UTF8_MARK, '').trim() !== '') {
        const hint = 'it is torn or damaged, and was left out; the other records were read';
        report(invalid('this line is not an audit record', hint).with({ place: `${source.path}:${number}` }));
      }
      const record = whole ?? recordAfterTear(line);
      if (record !== undefined) records.push(record);
    }
    yield records;
  }
}

/** Whether a compact record is of a volume. Its id may be in quotes. */
export function volumeTest(id: string): (record: string) => boolean {
  const pattern = new RegExp(`[{,]"volumeId":"?${id}["},]`);
  return (record) => pattern.test(record);
}
