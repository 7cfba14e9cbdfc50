// How the messages of a stream are encoded in SQLite and read back.
import { Errno, MaprError } from '../../base/errors.ts';
import { sumOf } from '../../base/iterate.ts';
import { type Compression, packer, unpack } from '../../storage/files/compression.ts';
import { CHECKSUM, CHECKSUM_COLUMN, coveredSql, damagedRow, isIntact } from '../../storage/sqlite/checksums.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { EpochTable, type EpochTableLayout } from '../../storage/sqlite/epochs.ts';
import { IN_PARTITION, type PartitionKey } from './records.ts';

export type Header = readonly [name: string, value: Buffer | null];

export interface NewMessage {
  readonly key?: Buffer | null | undefined;
  /** Null is a tombstone, which lets compaction forget the key. */
  readonly value: Buffer | null;
  readonly headers?: readonly Header[] | undefined;
  /** The time in milliseconds. It defaults to the time of appending. */
  readonly timestamp?: number | undefined;
  /** By default the key chooses the partition, and messages without a key are spread round-robin. */
  readonly partition?: number | undefined;
}

export interface Message {
  readonly partition: number;
  readonly offset: number;
  readonly timestamp: number;
  /** When it entered the stream, which starts its TTL. */
  readonly appended: number;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly headers: readonly Header[];
}

export interface MessageRow extends PartitionKey {
  readonly position: number;
  readonly appended: number;
  readonly timestamp: number;
  readonly bytes: number;
  readonly stored: number;
  readonly codec: Compression | null;
  readonly messageKey: Buffer | null;
  readonly headers: string | null;
  readonly value: Buffer | null;
}

export const MAX_MESSAGE_BYTES = 32 * 2 ** 20;
/** Each value is compressed alone, which gains little on a short one. */
const COMPRESSED_FROM_BYTES = 1024;

export const MESSAGE_LAYOUT: EpochTableLayout = {
  name: 'messages',
  key: ['topic', 'part', 'position'].map((name) => `${name} INTEGER NOT NULL`),
  values: [
    ...['appended', 'timestamp', 'bytes', 'stored'].map((name) => `${name} INTEGER NOT NULL`),
    CHECKSUM_COLUMN,
    'codec TEXT',
    'messageKey BLOB',
    'headers TEXT',
    'value BLOB',
  ],
  isHeap: true,
};

export const messageRows = EpochTable.withChecksums<MessageRow>(MESSAGE_LAYOUT);

export function messageTooLarge(): MaprError {
  return new MaprError(Errno.tooBig, 'the message is larger than the limit of 32 MB', {
    hint: 'store it as a file, and send its path',
  });
}

export function bytesOfMessage({ key, value, headers = [] }: NewMessage): number {
  const inHeaders = sumOf(headers.map(([name, content]) => Buffer.byteLength(name) + (content?.length ?? 0)));
  return (key?.length ?? 0) + (value?.length ?? 0) + inHeaders;
}

export type PlainHeaders = (readonly [name: string, base64: string | null])[];

export function toBase64(bytes: Buffer | null): string | null {
  return bytes?.toString('base64') ?? null;
}

export function fromBase64(text: string | null): Buffer | null {
  return text === null ? null : Buffer.from(text, 'base64');
}

export function plainHeaders(headers: readonly Header[]): PlainHeaders {
  return headers.map(([name, value]) => [name, toBase64(value)]);
}

export function headersFrom(plain: PlainHeaders): Header[] {
  return plain.map(([name, value]) => [name, fromBase64(value)]);
}

export function rowOf(topic: number, message: Message, compression: Compression): MessageRow {
  const { partition: part, offset: position, appended, timestamp, key: messageKey, value, headers } = message;
  const packed = value && value.length >= COMPRESSED_FROM_BYTES ? packer(compression)(value) : undefined;
  const bytes = bytesOfMessage(message);
  return {
    topic,
    part,
    position,
    appended,
    timestamp,
    bytes,
    stored: bytes - (value?.length ?? 0) + ((packed?.data ?? value)?.length ?? 0),
    codec: packed?.codec ?? null,
    messageKey,
    headers: headers.length > 0 ? JSON.stringify(plainHeaders(headers)) : null,
    value: packed?.data ?? value,
  };
}

/**
 * A message's checksum, offset and lengths, and then the columns in the order of `MESSAGE_LAYOUT`. SQLite joins many of
 * these into one value, since handing a value to JavaScript costs more than reading it.
 */
const PACKED_MESSAGE = `concat(${CHECKSUM}, ',', position, ',', ${['codec', 'messageKey', 'headers', 'value']
  .map((column) => `coalesce(octet_length(${column}) + 1, 0), ','`)
  .join(', ')}, ${coveredSql(MESSAGE_LAYOUT)})`;

const [COMMA, MINUS, ZERO] = [0x2c, 0x2d, 0x30];

function unpackMessages(path: string, { topic, part: partition }: PartitionKey, page: Buffer): Message[] {
  const messages: Message[] = [];
  let at = 0;
  const number = (): number => {
    const sign = page[at] === MINUS ? -1 : 1;
    if (sign < 0) at++;
    let value = 0;
    for (let code = page[at++] ?? COMMA; code !== COMMA; code = page[at++] ?? COMMA) value = value * 10 + (code - ZERO);
    return sign * value;
  };
  /** `span` counts the comma after the field, and is 0 for a null. */
  const field = (span: number): Buffer | null => {
    at += span || 1;
    return span === 0 ? null : page.subarray(at - span, at - 1);
  };
  while (at < page.length) {
    const [checksum, offset] = [number(), number()];
    const [codecSpan, keySpan, headersSpan, valueSpan] = [number(), number(), number(), number()];
    const start = at;
    for (const _ of MESSAGE_LAYOUT.key) number();
    const [appended, timestamp, bytes, stored] = [number(), number(), number(), number()];
    const [codec, key, headers, data] = [field(codecSpan), field(keySpan), field(headersSpan), field(valueSpan)];
    // No comma follows the value.
    at--;
    if (!isIntact(page.subarray(start, at), checksum)) throw damagedRow(path, [topic, partition, offset]);
    messages.push({
      partition,
      offset,
      timestamp,
      appended,
      key,
      value: codec && data ? unpack({ codec: String(codec) as Compression, data }, data.length + bytes - stored) : data,
      headers: headers ? headersFrom(JSON.parse(String(headers)) as PlainHeaders) : [],
    });
  }
  return messages;
}

export interface FetchLimits {
  readonly maxMessages?: number | undefined;
  /** The first message is returned even if it is larger. */
  readonly maxBytes?: number | undefined;
}

/** The messages of a partition from an offset on, without those that were appended at `cutoff` or before. */
export function readMessages(
  db: Database,
  { topic, part }: PartitionKey,
  from: number,
  cutoff: number,
  { maxMessages = 5000, maxBytes = 4 * 2 ** 20 }: FetchLimits = {},
): Message[] {
  const live = `FROM messages WHERE ${IN_PARTITION} AND position >= @from AND appended > @cutoff ORDER BY position LIMIT @count`;
  const params = { topic, part, from, cutoff };
  return db.reading(() => {
    let [count, total] = [0, 0];
    for (const bytes of db.column<number>(`SELECT bytes, position ${live}`, { ...params, count: maxMessages })) {
      total += bytes;
      if (count > 0 && total > maxBytes) break;
      count++;
    }
    const { page } = db.one<{ page: Buffer | null }>(
      `SELECT CAST(group_concat(message, '') AS BLOB) AS page FROM (SELECT position, ${PACKED_MESSAGE} AS message ${live})`,
      { ...params, count },
    );
    return page ? unpackMessages(db.path, { topic, part }, page) : [];
  });
}

/** The first live message from `from` on that has a timestamp of at least `since` and was appended by `appendedBy`. */
export function firstMessage(
  db: Database,
  { topic, part }: PartitionKey,
  cutoff: number,
  { from = 0, since = Number.MIN_SAFE_INTEGER, appendedBy = Number.MAX_SAFE_INTEGER } = {},
): { position: number; timestamp: number } | undefined {
  return db.get(
    `SELECT position, timestamp FROM messages WHERE ${IN_PARTITION} AND position >= @from AND appended > @cutoff
     AND appended <= @appendedBy AND timestamp >= @since ORDER BY position LIMIT 1`,
    { topic, part, cutoff, from, since, appendedBy },
  );
}

export function lastTimestamp(db: Database, { topic, part }: PartitionKey): number | undefined {
  const sql = `SELECT position, timestamp FROM messages WHERE ${IN_PARTITION} ORDER BY position DESC LIMIT 1`;
  return db.get<{ timestamp: number }>(sql, { topic, part })?.timestamp;
}
