// Generates the ids of documents that have none. They are UUIDs of version 7, which sort by time.
import { once } from '../../base/lazy.ts';

const uuid = once((): typeof import('uuid') => require('uuid'));

const UUID_BYTES = 16;
const IDS_PER_DRAW = 256;

let lastTime = 0;

/** Returns a time that is later than any that it gave before, so that each series of ids sorts after the last. */
export function nextIdTime(): number {
  lastTime = Math.max(Date.now(), lastTime + 1);
  return lastTime;
}

/** Starts a series of ascending ids, so that documents read back in the order of the file. */
export function idSeries(msecs = nextIdTime()): () => string {
  let seq = Math.floor(Math.random() * 2 ** 31);
  let unused = new Uint8Array(0);
  return () => {
    if (unused.length === 0) unused = crypto.getRandomValues(new Uint8Array(UUID_BYTES * IDS_PER_DRAW));
    const id = uuid().v7({ msecs, seq: seq++, random: unused });
    unused = unused.subarray(UUID_BYTES);
    return id;
  };
}
