// Sends many documents to a table on a profile's cluster, a few batches at a time.

import { MaprError } from '../base/errors.ts';
import { inBatches } from '../base/iterate.ts';
import { plural } from '../base/text.ts';
import type { Progress } from '../services/transfer/intake/options.ts';
import { inParallel } from './parallel.ts';
import type { Remote } from './remote.ts';
import { createTable } from './tables.ts';

const BATCH_CHARACTERS = 1 << 20;
/** Counted for each document, so that a batch of tiny ones stays short too. */
const DOCUMENT_OVERHEAD = 200;
/** The next is read and sent while the server writes one. A source has each id once, so their order is free. */
const BATCHES_UNDER_WAY = 3;

export type Pages = AsyncIterable<readonly string[]> | Iterable<readonly string[]>;

export interface Upload {
  readonly remote: Remote;
  readonly path: string;
  /** For a table that has to be made. */
  readonly keepsKeyOrder: boolean;
  /** Merges each document into the stored one, in place of replacing it. */
  readonly merges?: boolean;
  onProgress(progress: Progress): void;
}

export function batchesOf(documents: Iterable<string>): Iterable<string[]> {
  return inBatches(documents, BATCH_CHARACTERS, ({ length }) => length + DOCUMENT_OVERHEAD);
}

/** Returns how many documents it wrote. A new table is made only once the source has answered. */
export async function upload(pages: Pages, to: Upload): Promise<number> {
  const { remote, path, onProgress } = to;
  const { gateway } = remote;
  const existed = await gateway.exists(path);
  let isThere = existed;
  const prepare = async (): Promise<void> => {
    if (!isThere) await createTable(remote, path, to.keepsKeyOrder);
    isThere = true;
  };
  let written = 0;
  const send = async (batch: readonly string[]): Promise<void> => {
    await (to.merges && existed ? gateway.mergeAll(path, batch) : gateway.putAll(path, batch));
    written += batch.length;
    onProgress({ label: `${written} documents sent` });
  };
  async function* batches(): AsyncGenerator<string[]> {
    for await (const page of pages) {
      await prepare();
      yield* batchesOf(page);
    }
  }
  try {
    await inParallel(batches(), BATCHES_UNDER_WAY, send);
  } catch (error) {
    if (!(error instanceof MaprError) || written === 0) throw error;
    const left = `${plural(written, 'document')} had been written, and it is safe to run this again`;
    throw new MaprError(error.id, `${error.message}; ${left}`, error.details);
  }
  await prepare();
  return written;
}
