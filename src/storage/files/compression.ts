// Compresses and checksums the chunks of files and the values of messages.
import { asBuffer } from '../../base/bytes.ts';
import { zlib } from '../../base/lazy.ts';
import { compressLzf, expandLzf } from './lzf.ts';

// LZ4 runs as WebAssembly, because Node frees a native binding's buffers only between turns of the event loop, and a
// synchronous copy never ends its turn.
const lz4 = (): typeof import('lz4-wasm-nodejs') => require('lz4-wasm-nodejs');

export const COMPRESSIONS = ['off', 'lzf', 'lz4', 'zlib'] as const;
export type Compression = (typeof COMPRESSIONS)[number];

interface Codec {
  compress(data: Buffer): Buffer;
  expand(data: Buffer, size: number): Buffer;
}

const CODECS: Readonly<Record<Compression, Codec>> = {
  off: { compress: (data) => data, expand: (data) => data },
  lzf: { compress: compressLzf, expand: expandLzf },
  lz4: { compress: (data) => asBuffer(lz4().compress(data)), expand: (data) => asBuffer(lz4().decompress(data)) },
  zlib: { compress: (data) => zlib().deflateSync(data), expand: (data) => zlib().inflateSync(data) },
};

/** Less than this is not worth loading a codec for. */
const SMALLEST_BYTES = 128;
const SAMPLE_BYTES = 8192;

export interface Packed {
  readonly codec: Compression;
  readonly data: Buffer;
}

/** Compresses the blocks of one file. A block that would not shrink by a sixteenth is kept as it is. */
export function packer(codec: Compression): (block: Buffer) => Packed {
  const shrunk = (data: Buffer): Buffer | undefined => {
    const result = data.length < SMALLEST_BYTES ? data : CODECS[codec].compress(data);
    return result.length < (data.length * 15) / 16 ? result : undefined;
  };
  let lastShrank = true;
  return (block) => {
    // After a block that did not shrink, a sample decides, so that media and archives cost next to nothing.
    const data = lastShrank || shrunk(block.subarray(-SAMPLE_BYTES)) ? shrunk(block) : undefined;
    lastShrank = data !== undefined;
    return data ? { codec, data } : { codec: 'off', data: block };
  };
}

export function unpack({ codec, data }: Packed, size: number): Buffer {
  return CODECS[codec].expand(data, size);
}

/** `before` is the checksum of the bytes that lead up to these. */
export function checksumOf(data: Buffer, before = 0): number {
  return zlib().crc32(data, before);
}
