// Reads and writes the messages of a stream as lines of text or JSON.
import { isUtf8 } from 'node:buffer';
import { invalid } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';
import {
  type Header,
  MAX_MESSAGE_BYTES,
  type Message,
  messageTooLarge,
  type NewMessage,
} from '../../datasets/streams/messages.ts';
import { LineDecoding } from '../../formats/text-decoding.ts';
import { asDocument, type Document } from '../../ojai/document.ts';
import { parseJson } from '../../ojai/json-reader.ts';
import { writeJson } from '../../ojai/json-writer.ts';
import { exactNumber } from '../../ojai/numbers.ts';
import { bytesOf, describeType, isMap, isTagged, type Value } from '../../ojai/value.ts';
import type { ByteSource } from './sources.ts';

// Messages as lines of text, in both directions.

/** Room for the largest message in base64. */
const MAX_LINE_CHARACTERS = 2 * MAX_MESSAGE_BYTES;
const LATEST_TIME = 8.64e15;
const FIELDS = ['key', 'value', 'headers', 'timestamp', 'partition', 'offset', 'topic'];

export interface Line {
  readonly number: number;
  readonly text: string;
}

/** The lines that are not blank, in the groups in which they arrive, so that a slow pipe is never kept waiting. */
export function* lineGroups(source: ByteSource, encoding: string | undefined): Generator<Line[]> {
  const decoding = new LineDecoding({ name: source.name, encoding }, MAX_LINE_CHARACTERS, messageTooLarge);
  let number = 0;
  for (const texts of decoding.all(source.read())) {
    const lines = texts.map((text) => ({ number: ++number, text })).filter(({ text }) => text.trim() !== '');
    if (lines.length > 0) yield lines;
  }
}

/** As import reads it: a whole number that a DOUBLE would change is kept exact. */
export function parseExactly(text: string): Document {
  return asDocument(parseJson(text, { onInexact: exactNumber }));
}

function showBytes(bytes: Buffer | null): string {
  if (bytes === null) return 'null';
  return isUtf8(bytes) ? JSON.stringify(bytes.toString()) : `{"$binary":"${bytes.toString('base64')}"}`;
}

export function recordOf({ partition, offset, timestamp, key, value, headers }: Message): string {
  const pairs = headers.map(([name, content]) => `[${JSON.stringify(name)},${showBytes(content)}]`);
  const place = `"partition":${partition},"offset":${offset},"timestamp":${timestamp}`;
  return `{${place},"key":${showBytes(key)},"value":${showBytes(value)},"headers":[${pairs.join()}]}`;
}

/** Text stands for its bytes, and any other JSON for its own text. */
export function bytesFrom(value: Value | undefined): Buffer | null {
  if (value === undefined || value === null) return null;
  if (typeof value === 'string') return Buffer.from(value);
  return bytesOf(value) ?? Buffer.from(writeJson(value, { withTags: !isTagged(value), pretty: false }));
}

function headersOf(given: Value): Header[] {
  const pairs = isMap(given) ? [...given] : given;
  return (Array.isArray(pairs) ? pairs : [pairs]).map((pair) => {
    if (Array.isArray(pair) && pair.length === 2 && typeof pair[0] === 'string') return [pair[0], bytesFrom(pair[1])];
    throw invalid('headers are a map, or a list of pairs', 'write {"name":"value"} or [["name","value"]]');
  });
}

function wholeNumber(name: string, value: Value | undefined): number | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= LATEST_TIME) return value;
  throw invalid(
    `${name} holds ${describeType(value)} that is out of range or no whole number`,
    'give a number from 0 up',
  );
}

/** Reads what `recordOf` writes. The offset is the stream's to give. */
export function parseRecord(text: string): NewMessage {
  const record = parseExactly(text);
  const unknown = [...record.keys()].find((name) => !FIELDS.includes(name));
  if (unknown !== undefined) throw invalid(`unknown field ${quote(unknown)}`, didYouMean(unknown, FIELDS));
  if (!record.has('value')) throw invalid('the record has no value', 'write "value":null for a tombstone');
  return {
    key: bytesFrom(record.get('key')),
    value: bytesFrom(record.get('value')),
    headers: headersOf(record.get('headers') ?? []),
    timestamp: wholeNumber('timestamp', record.get('timestamp')),
    partition: wholeNumber('partition', record.get('partition')),
  };
}
