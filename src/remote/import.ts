// Imports files into a table on a profile's cluster, by way of a temporary SQLite file.
import { invalid } from '../base/errors.ts';
import { type ImportCounts, withStaged } from '../services/transfer/import-files.ts';
import type { ImportOptions } from '../services/transfer/intake/options.ts';
import { statement } from '../storage/sqlite/bindings.ts';
import { Database } from '../storage/sqlite/database.ts';
import type { Remote } from './remote.ts';
import { batchesOf, upload } from './upload.ts';

/** Checks every record before it sends any, so that a bad file changes nothing. */
export async function importRemotely(
  remote: Remote,
  options: ImportOptions,
  isDryRun: boolean,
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
