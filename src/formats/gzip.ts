// Detects, reads and writes gzip streams.
import { codeOf, invalid } from '../base/errors.ts';
import { mapEach } from '../base/iterate.ts';
import { zlib } from '../base/lazy.ts';

const GZIP_HEADER = '1f8b08000000000000ff';

/** By their first bytes in hex. Those of bzip2 are letters, with which text may start too, so all ten are needed. */
const OTHER_COMPRESSIONS = [
  [/^425a683[1-9](314159265359|177245385090)/, 'bzip2'],
  [/^fd377a58/, 'xz'],
  [/^28b52ffd/, 'zstd'],
] as const;

/** Passes chunks on, joining the first few until they hold `count` bytes. */
export function* withWholeStart(chunks: Iterable<Buffer>, count: number): Generator<Buffer> {
  let start: Buffer | undefined = Buffer.alloc(0);
  for (const chunk of chunks) {
    const joined: Buffer = start ? Buffer.concat([start, chunk]) : chunk;
    start = start && joined.length < count ? joined : undefined;
    if (!start) yield joined;
  }
  if (start?.length) yield start;
}

async function* gunzipped(chunks: Iterable<Buffer>): AsyncGenerator<Buffer> {
  const damaged = (cause: string): Error =>
    invalid(`the gzip data is damaged or cut short (${cause})`, 'copy or download the file again');
  let offset = 0;
  let lastNonZero = 0;
  const watched = mapEach(chunks, (chunk) => {
    const found = chunk.findLastIndex((byte) => byte !== 0);
    if (found >= 0) lastNonZero = offset + found;
    offset += chunk.length;
    return chunk;
  });
  const { Readable, pipeline } = await import('node:stream');
  const gunzip = zlib().createGunzip({ chunkSize: 1 << 18 });
  try {
    // A failure at either end destroys the gunzip stream, and so is thrown by reading it.
    yield* pipeline(Readable.from(watched, { objectMode: false }), gunzip, () => {});
  } catch (error) {
    throw codeOf(error)?.startsWith('Z_') ? damaged((error as Error).message) : error;
  }
  // zlib takes a zero byte after a member for padding, and drops all that follows.
  if (lastNonZero >= gunzip.bytesWritten) throw damaged('more follows its end');
}

/** Unpacks gzip, known by its first bytes, and passes anything else through. */
export async function* unzipped(chunks: Iterable<Buffer>): AsyncGenerator<Buffer> {
  const rest = withWholeStart(chunks, 4);
  try {
    const first = rest.next();
    if (first.done) return;
    const magic = first.value.toString('hex', 0, 10);
    const [, other] = OTHER_COMPRESSIONS.find(([start]) => start.test(magic)) ?? [];
    if (other) throw invalid(`this is compressed with ${other}`, 'unpack it first; only gzip is read directly');
    const all = (function* () {
      yield first.value;
      yield* rest;
    })();
    if (!magic.startsWith('1f8b')) return yield* all;
    yield* gunzipped(all);
  } finally {
    rest.return(undefined);
  }
}

/** What can be unpacked from the first bytes of a file, if it is gzip; otherwise those bytes. */
export function unzippedStart(start: Buffer): Buffer {
  if (!start.toString('hex', 0, 2).startsWith('1f8b')) return start;
  try {
    return zlib().gunzipSync(start, { finishFlush: zlib().constants.Z_SYNC_FLUSH });
  } catch {
    // Whoever reads the whole file reports the damage.
    return Buffer.alloc(0);
  }
}

/**
 * Compresses to one gzip member, so that any truncation is detected. zlib's stream API would make this asynchronous.
 */
export function* zipped(chunks: Iterable<Buffer>): Generator<Buffer> {
  const { constants, crc32, deflateRawSync } = zlib();
  let checksum = 0;
  let size = 0;
  yield Buffer.from(GZIP_HEADER, 'hex');
  for (const chunk of chunks) {
    checksum = crc32(chunk, checksum);
    size += chunk.length;
    yield deflateRawSync(chunk, { finishFlush: constants.Z_SYNC_FLUSH });
  }
  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(checksum, 0);
  trailer.writeUInt32LE(size % 2 ** 32, 4);
  yield Buffer.concat([deflateRawSync(''), trailer]);
}
