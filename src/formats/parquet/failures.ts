import { Errno, MaprError } from '../../base/errors.ts';
import { engineCause } from './engine.ts';

/** How DuckDB and its decoders speak of bytes that make no sense. */
const DAMAGE = /TProtocol|TTransport|corrupt|decompress|out of buffer|don't know what type|page size mismatch/i;

export function damaged(cause: string): MaprError {
  return new MaprError(Errno.io, `the Parquet file is damaged or cut short (${cause})`, {
    hint: 'copy or write the file again',
  });
}

export function notReadable(cause: string): MaprError {
  return new MaprError(Errno.notSupported, `this kind of Parquet file cannot be read (${cause})`, {
    hint: 'have a program that reads it write a copy with its default settings',
  });
}

/** Words a failure of DuckDB to read a file. */
export function parquetFailure(error: Error): MaprError {
  if (error instanceof MaprError) return error;
  const cause = engineCause(error);
  return DAMAGE.test(cause) ? damaged(cause) : notReadable(cause);
}
