import { isUtf8 } from 'node:buffer';
import type { Header, Message, NewMessage } from '../../../../datasets/streams/messages.ts';
import { Code, KafkaError, noTransactions } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { Malformed, Reader, Writer } from './bytes.ts';
import { expand, tooLarge } from './compression.ts';

// Record batches: the form, called magic 2, in which every client since Kafka 0.11 sends and receives messages.

const crc32c = (): { buf(data: Uint8Array): number } => require('crc-32/crc32c');

const MAGIC = 2;
/** Where fields lie in a batch. The length and the checksum cover what follows them. */
const AT = { length: 8, checksum: 17, attributes: 21, lastOffsetDelta: 23, maxTimestamp: 35, count: 57 };
const ATTRIBUTES = { codec: 7, appendTime: 8, transactional: 16, control: 32 };
const NO_TIMESTAMP = -1;
/** The last that a Date can hold. */
const MAX_TIMESTAMP = 8.64e15;
const MAX_OFFSET_DELTA = 2 ** 31 - 1;

export interface ProducedBatch {
  /** Negative unless the producer is idempotent. */
  readonly producerId: number;
  readonly producerEpoch: number;
  readonly firstSequence: number;
  readonly messages: NewMessage[];
}

/** What is left of a request's limits. */
export interface Allowance {
  bytes: number;
  records: number;
  headers: number;
}

function readField(reader: Reader): Buffer | null {
  const length = reader.varint();
  return length < 0 ? null : reader.bytes(length);
}

function readHeader(reader: Reader): Header {
  const name = readField(reader);
  if (!name || !isUtf8(name)) throw new Malformed("a header's name is not UTF-8 text");
  return [name.toString(), readField(reader)];
}

function readRecord(reader: Reader, firstTimestamp: number, partition: number, allowance: Allowance): NewMessage {
  const length = reader.varint();
  const leftAfter = reader.left - length;
  reader.int(1);
  const timestamp = firstTimestamp + reader.varint();
  if (timestamp < NO_TIMESTAMP || timestamp > MAX_TIMESTAMP)
    throw new KafkaError(Code.invalidTimestamp, `${timestamp} is no time in milliseconds from 1970`);
  reader.varint();
  const [key, value, headerCount] = [readField(reader), readField(reader), reader.varint()];
  if (headerCount < 0 || headerCount > LIMITS.headersOfRecord)
    throw new Malformed(`a record has ${headerCount} headers, and may have up to ${LIMITS.headersOfRecord}`);
  allowance.headers -= headerCount;
  if (allowance.headers < 0) throw tooLarge();
  const headers: Header[] = [];
  while (headers.length < headerCount) headers.push(readHeader(reader));
  if (reader.left !== leftAfter) throw new Malformed('a record is not as long as it says');
  return { partition, key, value, headers, timestamp: timestamp === NO_TIMESTAMP ? undefined : timestamp };
}

function readBatch(batch: Buffer, partition: number, allowance: Allowance): ProducedBatch {
  const head = new Reader(batch);
  head.bytes(AT.length);
  const [length, , magic] = [head.int(4), head.int(4), head.int(1)];
  if (magic !== MAGIC)
    throw new KafkaError(Code.unsupportedForMessageFormat, 'the messages are in a format from before Kafka 0.11');
  if (length !== batch.length - AT.length - 4) throw new Malformed('a partition takes exactly one batch a request');
  if (head.int(4) !== crc32c().buf(batch.subarray(AT.checksum + 4)))
    throw new KafkaError(Code.corruptMessage, 'the batch does not match its checksum');
  const [attributes, , firstTimestamp] = [head.int(2), head.int(4), head.int(8), head.int(8)];
  const [producerId, producerEpoch, firstSequence, count] = [head.int(8), head.int(2), head.int(4), head.int(4)];
  if (attributes & (ATTRIBUTES.transactional | ATTRIBUTES.control)) throw noTransactions();
  if (count < 1) throw new Malformed('it has no records');
  if (producerId >= 0 && firstSequence < 0) throw new Malformed('it has a producer id and no sequence number');
  // A batch that fails has used its allowance too, or one request could have many expanded in vain.
  const maxBytes = allowance.bytes;
  allowance.bytes = 0;
  const reader = new Reader(expand(codecOf(batch), head.bytes(head.left), maxBytes));
  allowance.bytes = maxBytes - reader.left;
  allowance.records -= count;
  if (allowance.bytes < 0 || allowance.records < 0) throw tooLarge();
  const messages = Array.from({ length: count }, () => readRecord(reader, firstTimestamp, partition, allowance));
  reader.end();
  return { producerId, producerEpoch, firstSequence, messages };
}

export function codecOf(batch: Uint8Array): number {
  return (batch[AT.attributes + 1] ?? 0) & ATTRIBUTES.codec;
}

export function decodeBatch(batch: Buffer, partition: number, allowance: Allowance): ProducedBatch {
  try {
    return readBatch(batch, partition, allowance);
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    throw new KafkaError(Code.invalidRecord, `the batch is malformed: ${error.message}`);
  }
}

function writeField(writer: Writer, content: Buffer | null): void {
  if (content) writer.varint(content.length).bytes(content);
  else writer.varint(-1);
}

function writeRecord(writer: Writer, { offset, timestamp, key, value, headers }: Message, first: Message): Buffer {
  writer.length = 0;
  writer
    .int(1, 0)
    .varint(timestamp - first.timestamp)
    .varint(offset - first.offset);
  writeField(writer, key);
  writeField(writer, value);
  writer.varint(headers.length);
  for (const [name, content] of headers) {
    writeField(writer, Buffer.from(name));
    writeField(writer, content);
  }
  return writer.view();
}

/** Begins a batch, and returns the function that completes it. */
function openBatch(writer: Writer, offset: number, timestamp: number, attributes: number) {
  const start = writer.length;
  writer.int(8, offset).int(4, 0).int(4, -1).int(1, MAGIC).int(4, 0).int(2, attributes).int(4, 0);
  writer.int(8, timestamp).int(8, 0).int(8, -1).int(2, -1).int(4, -1).int(4, 0);
  return (count: number, lastOffset: number, maxTimestamp: number): void => {
    const batch = writer.view().subarray(start);
    batch.writeInt32BE(batch.length - AT.length - 4, AT.length);
    batch.writeInt32BE(lastOffset - offset, AT.lastOffsetDelta);
    batch.writeBigInt64BE(BigInt(maxTimestamp), AT.maxTimestamp);
    batch.writeInt32BE(count, AT.count);
    batch.writeInt32BE(crc32c().buf(batch.subarray(AT.checksum + 4)), AT.checksum);
  };
}

export interface BatchOptions {
  /** The timestamps are the broker's, which a batch has only one of. */
  readonly isAppendTime: boolean;
  readonly maxBytes: number;
  /** The first message is sent even if it is larger, so that no consumer is stuck at it. */
  readonly takesFirst: boolean;
}

/** The most that the length in front of a record takes. */
const LENGTH_BYTES = 5;

/** As many of the messages as fit. Gaps between their offsets stay. */
export function encodeBatches(messages: readonly Message[], { isAppendTime, maxBytes, takesFirst }: BatchOptions) {
  const [writer, scratch] = [new Writer(), new Writer()];
  let next = 0;
  for (let first = messages[0]; first; first = messages[next]) {
    const [start, firstIndex] = [writer.length, next];
    const close = openBatch(writer, first.offset, first.timestamp, isAppendTime ? ATTRIBUTES.appendTime : 0);
    let [lastOffset, maxTimestamp] = [first.offset, first.timestamp];
    for (let message: Message | undefined = first; message; message = messages[++next]) {
      if (message.offset - first.offset > MAX_OFFSET_DELTA) break;
      if (isAppendTime && message.timestamp !== first.timestamp) break;
      const record = writeRecord(scratch, message, first);
      if (writer.length + LENGTH_BYTES + record.length > maxBytes && !(takesFirst && next === 0)) break;
      writer.varint(record.length).bytes(record);
      [lastOffset, maxTimestamp] = [message.offset, Math.max(maxTimestamp, message.timestamp)];
    }
    if (next === firstIndex) return new Uint8Array(writer.view().subarray(0, start));
    close(next - firstIndex, lastOffset, maxTimestamp);
  }
  return new Uint8Array(writer.view());
}

/** A batch with no records, which moves a consumer over offsets whose messages are gone. */
export function encodeGap(from: number, end: number): Uint8Array {
  const writer = new Writer();
  openBatch(writer, from, NO_TIMESTAMP, 0)(0, Math.min(end - 1, from + MAX_OFFSET_DELTA), NO_TIMESTAMP);
  return new Uint8Array(writer.view());
}
