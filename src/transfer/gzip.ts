import { codeOf, invalid } from '../base/errors.ts';
import { lazyModule } from '../base/lazy.ts';

const zlib = lazyModule<typeof import('node:zlib')>('node:zlib');
const streams = lazyModule<typeof import('node:stream')>('node:stream');

/** Other formats that get mistaken for JSON, by their first bytes in hex. */
const OTHER_FORMATS = {
  '504b0304': 'a zip archive',
  '425a68': 'compressed with bzip2',
  fd377a58: 'compressed with xz',
  '28b52ffd': 'compressed with zstd',
  '50415231': 'a Parquet file',
};

/** Passes pieces on, joining the first few until they hold `count` bytes. */
export function* withWholeStart(pieces: Iterable<Buffer>, count: number): Generator<Buffer> {
  let start: Buffer | undefined = Buffer.alloc(0);
  for (const piece of pieces) {
    const joined: Buffer = start ? Buffer.concat([start, piece]) : piece;
    start = start && joined.length < count ? joined : undefined;
    if (!start) yield joined;
  }
  if (start?.length) yield start;
}

/** Unpacks gzip, known by its first bytes, and passes anything else through. */
export async function* unzipped(pieces: Iterable<Buffer>): AsyncGenerator<Buffer> {
  const rest = withWholeStart(pieces, 4);
  try {
    const first = rest.next();
    if (first.done) return;
    const magic = first.value.toString('hex', 0, 4);
    const other = Object.entries(OTHER_FORMATS).find(([start]) => magic.startsWith(start));
    if (other) throw invalid(`this is ${other[1]}, not JSON`, 'unpack or convert it first; only gzip is read directly');
    const all = (function* () {
      yield first.value;
      yield* rest;
    })();
    if (!magic.startsWith('1f8b')) return yield* all;
    const { Readable, pipeline } = streams();
    // A failure at either end destroys the gunzip stream, and so is thrown by reading it.
    yield* pipeline(Readable.from(all, { objectMode: false }), zlib().createGunzip({ chunkSize: 1 << 18 }), () => {});
  } catch (error) {
    if (!codeOf(error)?.startsWith('Z_')) throw error;
    throw invalid(
      `the gzip data is damaged or cut short (${(error as Error).message})`,
      'copy or download the file again',
    );
  } finally {
    rest.return(undefined);
  }
}

/** Each piece becomes one gzip member; readers treat a run of members as one stream. */
export function* zipped(pieces: Iterable<Buffer>): Generator<Buffer> {
  let isEmpty = true;
  for (const piece of pieces) {
    isEmpty = false;
    yield zlib().gzipSync(piece);
  }
  if (isEmpty) yield zlib().gzipSync('');
}
