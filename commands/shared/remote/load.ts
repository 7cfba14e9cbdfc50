import { invalid, MaprError } from '../../../src/base/errors.ts';
import { inBatches } from '../../../src/base/iterate.ts';
import { plural } from '../../../src/base/text.ts';
import { Spool } from '../../../src/formats/scratch.ts';
import { inParallel } from '../../../src/remote/parallel.ts';
import type { Remote } from '../../../src/remote/remote.ts';
import { type ImportCounts, withStaged } from '../../../src/services/transfer/import-files.ts';
import type { ImportOptions, Progress } from '../../../src/services/transfer/intake/options.ts';
import { statement } from '../../../src/storage/sqlite/bindings.ts';
import { Database } from '../../../src/storage/sqlite/database.ts';
import { createTable } from './documents.ts';
import { describeTable } from './tables.ts';

const BATCH_CHARACTERS = 1 << 20;
/** Counted for each document, so that a batch of tiny ones stays short too. */
const DOCUMENT_OVERHEAD = 200;
/** The next is read and sent while the server writes one. A source has each id once, so their order is free. */
const BATCHES_UNDER_WAY = 3;

export type Batches = AsyncIterable<readonly string[]> | Iterable<readonly string[]>;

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
export async function upload(pages: Batches, to: Upload): Promise<number> {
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

/** Undefined where there is no table. */
export async function storedKeyOrder(remote: Remote, path: string): Promise<boolean | undefined> {
  if (!(await remote.gateway.exists(path))) return undefined;
  return (await describeTable(remote, path)).attributes.insertionorder === true;
}

/** Checks every record before it sends any, so that a bad file changes nothing. */
export async function importRemotely(
  remote: Remote,
  options: ImportOptions,
  isDryRun = false,
): Promise<Omit<ImportCounts, 'replaced'>> {
  const { path, ifMissing, onProgress } = options;
  const keepsKeyOrder = ifMissing.attributes?.insertionorder === true;
  // A wrong password or address shows before the reading, not after it.
  const isNew = !(await remote.gateway.exists(path));
  if (isNew && keepsKeyOrder && !remote.profile.adminUrl)
    throw invalid('a table that keeps the order of keys needs an admin-url', 'add one to the profile').within(path);
  const db = new Database('', 'new', { lockTimeoutMs: 0 });
  try {
    return await withStaged(db, options, true, async (staging) => {
      if (isDryRun) return;
      const { sql, params } = statement(
        (bindings) => `SELECT json(doc), max(place) FROM ${staging.rows(bindings)} GROUP BY id`,
      );
      await upload(batchesOf(db.column<string>(sql, params)), { remote, path, keepsKeyOrder, onProgress });
    });
  } finally {
    db.close();
  }
}

/** Fetches all of a result into a temporary file, for a writer that cannot wait for the network. It is read once. */
export async function fetchAll(pages: Batches, onProgress: Upload['onProgress']): Promise<Iterable<string>> {
  const spool = new Spool();
  let count = 0;
  try {
    for await (const page of pages) {
      if (page.length > 0) spool.add(page.join('\n'));
      count += page.length;
      onProgress({ label: `${count} documents fetched` });
    }
  } catch (error) {
    spool.close();
    throw error;
  }
  return (function* () {
    try {
      for (const lines of spool) yield* lines.split('\n');
    } finally {
      spool.close();
    }
  })();
}
