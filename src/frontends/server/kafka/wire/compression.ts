import { asBuffer } from '../../../../base/bytes.ts';
import { codeOf } from '../../../../base/errors.ts';
import { once, zlib } from '../../../../base/lazy.ts';
import { unpack } from '../../../../storage/files/compression.ts';
import { Code, KafkaError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { Malformed, Reader } from './bytes.ts';

// Each decoder is told how much it may write, or is asked only once that is known.

const snappy = (): { uncompress(block: Buffer): Buffer } => require('snappyjs');
const zstd = (): typeof import('@bokuweb/zstd-wasm') => require('@bokuweb/zstd-wasm');

export function tooLarge(): KafkaError {
  const { expandedBytes, producedRecords, producedHeaders } = LIMITS;
  const limit = `${expandedBytes / 2 ** 20} MB, ${producedRecords} records and ${producedHeaders} headers`;
  return new KafkaError(Code.messageTooLarge, `a request may bring a topic up to ${limit}; send smaller batches`);
}

function gunzip(data: Buffer, maxBytes: number): Buffer {
  try {
    return zlib().gunzipSync(data, { maxOutputLength: Math.max(maxBytes, 1) });
  } catch (error) {
    throw codeOf(error) === 'ERR_BUFFER_TOO_LARGE' ? tooLarge() : error;
  }
}

const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const XERIAL_HEADER_BYTES = 16;

/** Java's clients send blocks in a frame, and the others one bare block. Each block begins with its size. */
function unsnappy(data: Buffer, maxBytes: number): Buffer {
  const isFramed = data.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC);
  const reader = new Reader(data.subarray(isFramed ? XERIAL_HEADER_BYTES : 0));
  const chunks: Buffer[] = [];
  for (let total = 0; reader.left > 0; ) {
    const block = reader.bytes(isFramed ? reader.int(4) : reader.left);
    total += new Reader(block).unsignedVarint();
    if (total > maxBytes || chunks.length > LIMITS.producedRecords) throw tooLarge();
    chunks.push(snappy().uncompress(block));
  }
  return Buffer.concat(chunks);
}

const LZ4 = { magic: 0x184d2204, blockChecksum: 16, contentSize: 8, storedBlock: 2 ** 31, leastMatch: 4 };

/** The decoder needs the exact size, which a block does not state. */
function expandedLz4Size(block: Buffer): number {
  const reader = new Reader(block);
  const length = (first: number): number => {
    let sum = first;
    for (let goesOn = first === 15; goesOn; ) {
      const more = reader.int(1) & 255;
      sum += more;
      goesOn = more === 255;
    }
    return sum;
  };
  for (let size = 0; ; ) {
    const token = reader.int(1) & 255;
    const literals = length(token >> 4);
    reader.advance(literals);
    size += literals;
    if (reader.left === 0) return size;
    const distance = (reader.int(1) & 255) + (reader.int(1) & 255) * 256;
    // Kafka's own broker takes only independent blocks too.
    if (distance === 0 || distance > size) throw new Malformed('a block refers to bytes outside itself');
    size += length(token & 15) + LZ4.leastMatch;
  }
}

function unlz4(data: Buffer, maxBytes: number): Buffer {
  const reader = new Reader(data);
  const word = (): number => reader.bytes(4).readUInt32LE();
  if (word() !== LZ4.magic) throw new Malformed('it is no LZ4 frame');
  const flags = reader.int(1);
  reader.advance(flags & LZ4.contentSize ? 10 : 2);
  const chunks: Buffer[] = [];
  for (let head = word(), total = 0; head !== 0; head = word()) {
    const [block, isStored] = [reader.bytes(head % LZ4.storedBlock), head >= LZ4.storedBlock];
    const size = isStored ? block.length : expandedLz4Size(block);
    total += size;
    if (total > maxBytes || chunks.length > LIMITS.producedRecords) throw tooLarge();
    chunks.push(isStored ? block : unpack({ codec: 'lz4', data: afterSize(block, size) }, size));
    if (flags & LZ4.blockChecksum) word();
  }
  return Buffer.concat(chunks);
}

function afterSize(block: Buffer, size: number): Buffer {
  const whole = Buffer.concat([Buffer.alloc(4), block]);
  whole.writeUInt32LE(size);
  return whole;
}

const ZSTD = { codec: 4, magic: 0xfd2fb528, singleSegment: 32, targetTooSmall: /code -70$/ };

/** The library sets aside the size that a frame states, and `maxBytes` for one that states none. */
function unzstd(data: Buffer, maxBytes: number): Buffer {
  const reader = new Reader(data);
  if (reader.bytes(4).readUInt32LE() !== ZSTD.magic) throw new Malformed('it is no Zstandard frame');
  const flags = reader.int(1) & 255;
  const isSingle = (flags & ZSTD.singleSegment) !== 0;
  reader.advance(Number(!isSingle) + ([0, 1, 2, 4][flags & 3] ?? 0));
  const sizeField = reader.bytes(flags >> 6 ? 2 ** (flags >> 6) : Number(isSingle));
  if (sizeField.reduceRight((sum, byte) => sum * 256 + byte, 0) > maxBytes) throw tooLarge();
  try {
    return asBuffer(zstd().decompress(data, { defaultHeapSize: maxBytes }));
  } catch (error) {
    throw ZSTD.targetTooSmall.test(String(error)) ? tooLarge() : new Malformed('its Zstandard frame is damaged');
  }
}

const startZstd = once(() => zstd().init());

/** Comes before `expand`, since one decoder cannot be loaded in blocking code. */
export async function loadCodec(codec: number): Promise<void> {
  if (codec === ZSTD.codec) await startZstd();
}

/** By the number that a batch's attributes give. */
const EXPANDERS = [(data: Buffer) => data, gunzip, unsnappy, unlz4, unzstd];

export function expand(codec: number, data: Buffer, maxBytes: number): Buffer {
  const expander = EXPANDERS[codec];
  if (!expander)
    throw new KafkaError(Code.unsupportedCompressionType, `compression ${codec} is none of gzip, snappy, lz4 and zstd`);
  try {
    return expander(data, maxBytes);
  } catch (error) {
    if (error instanceof KafkaError) throw error;
    throw new Malformed(`it cannot be decompressed: ${error instanceof Error ? error.message : error}`);
  }
}
