import { closeSync, fstatSync, openSync, type Stats } from 'node:fs';
import { basename, resolve } from 'node:path';
import { readDescriptor } from '../../base/descriptors.ts';
import { Errno, MaprError } from '../../base/errors.ts';
import { fromSystemError, onHostPath } from '../../base/path-errors.ts';
import { unzipped } from '../../formats/gzip.ts';
import { TextDecoding } from '../../formats/text-decoding.ts';
import { type ByteSource, hostFileSource, statHostPath } from '../transfer/sources.ts';

const CHUNK_BYTES = 1 << 16;

/** One file of a log, or a pipe. */
export interface LogInput {
  readonly path: string;
  /** The path of the log that it is, or was rotated from. */
  readonly origin: string;
  readonly service: string;
  /** One of the cluster's own logs, whose earlier files are inputs too. */
  readonly isOwn?: true;
  /** A pipe has none, and is always read whole. */
  readonly file?: {
    /** It stays the same when the file is renamed. */
    readonly identity: string;
    readonly size: number;
    readonly modified: number;
  };
  /** Its text as UTF-8, unpacked, from an offset in that. */
  read(from: number): AsyncIterable<Buffer> | Iterable<Buffer>;
}

/** `cldb` for cldb.log.2.gz. */
function serviceOf(path: string): string {
  return basename(path).replace(/\.(log|out|txt|json)\b.*$|([._-]\d[\d._-]*)?(\.gz)?$/i, '');
}

const PACKED = /^(1f8b|504b0304|425a68|fd377a58|28b52ffd)/;

/** Whether these first bytes start UTF-8, which is passed on as it is, so that a bookmark is an offset in the file. */
function isPlain(start: Buffer, encoding: string | undefined): boolean {
  if (encoding !== undefined || PACKED.test(start.toString('hex', 0, 4))) return false;
  const decoding = new TextDecoding();
  return !decoding.decode(start.subarray(0, 3)).fault && decoding.isUtf8;
}

async function* asUtf8(chunks: Iterable<Buffer>, encoding: string | undefined): AsyncGenerator<Buffer> {
  let decoding: TextDecoding | 'none' | undefined;
  const decoded = (by: TextDecoding, chunk?: Buffer): Buffer => {
    const { text, fault } = by.decode(chunk);
    if (fault) throw fault;
    return Buffer.from(text);
  };
  for await (const chunk of unzipped(chunks)) {
    decoding ??= isPlain(chunk, encoding) ? 'none' : new TextDecoding(encoding);
    yield decoding === 'none' ? chunk : decoded(decoding, chunk);
  }
  if (decoding instanceof TextDecoding) yield decoded(decoding);
}

async function* decodedFrom(source: ByteSource, encoding: string | undefined, from: number): AsyncGenerator<Buffer> {
  let offset = 0;
  try {
    for await (const chunk of asUtf8(source.read(), encoding)) {
      if (offset + chunk.length > from) yield chunk.subarray(Math.max(0, from - offset));
      offset += chunk.length;
    }
  } catch (error) {
    throw error instanceof MaprError ? error.with({ place: source.name }) : error;
  }
}

function* bytesFrom(path: string, { ino }: Stats, from: number): Generator<Buffer> {
  const descriptor = onHostPath(path, () => openSync(path, 'r'));
  try {
    if (fstatSync(descriptor).ino !== ino)
      throw new MaprError(Errno.busy, 'it was rotated as it was opened', {
        place: path,
        hint: 'run the command again',
      });
    yield* readDescriptor(descriptor, CHUNK_BYTES, from);
  } catch (error) {
    throw fromSystemError(error, path);
  } finally {
    closeSync(descriptor);
  }
}

export function pipeInput(source: ByteSource, encoding?: string): LogInput {
  return { path: source.name, origin: source.name, service: '', read: (from) => decodedFrom(source, encoding, from) };
}

export function hostInput(given: string, encoding?: string): LogInput {
  const path = resolve(given);
  const stats = statHostPath(given);
  if (!stats.isFile()) return pipeInput(hostFileSource(given, stats), encoding);
  const source = { name: path, size: stats.size, read: () => bytesFrom(path, stats, 0) };
  return {
    path,
    origin: path,
    service: serviceOf(path),
    file: { identity: `${stats.dev}:${stats.ino}`, size: stats.size, modified: stats.mtimeMs },
    read(from) {
      const [start = Buffer.alloc(0)] = source.read();
      return isPlain(start, encoding) ? bytesFrom(path, stats, from) : decodedFrom(source, encoding, from);
    },
  };
}

/** Fewer if the file ends first. */
export async function bytesAt(input: LogInput, from: number, length: number): Promise<Buffer> {
  let bytes: Buffer = Buffer.alloc(0);
  for await (const chunk of input.read(from)) {
    bytes = Buffer.concat([bytes, chunk.subarray(0, length - bytes.length)]);
    if (bytes.length === length) break;
  }
  return bytes;
}
