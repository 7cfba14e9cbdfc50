// Values and modules of Node that are loaded on first use, so that a command which does not need them starts sooner.

/** Computes a value on first use. */
export function once<T>(compute: () => T): () => T {
  let cell: { value: T } | undefined;
  return () => {
    cell ??= { value: compute() };
    return cell.value;
  };
}

export const childProcess = (): typeof import('node:child_process') => require('node:child_process');
export const crypto = (): typeof import('node:crypto') => require('node:crypto');
export const threads = (): typeof import('node:worker_threads') => require('node:worker_threads');
// The checksum of every row calls this, and `require` is too slow to repeat so often.
export const zlib = once((): typeof import('node:zlib') => require('node:zlib'));
