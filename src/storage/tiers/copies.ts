import { IS_OFFLOADED } from '../files/placement.ts';
import type { Changes, CopyOptions } from '../sqlite/changes.ts';
import type { Database } from '../sqlite/database.ts';
import { storedTable } from '../sqlite/stored-tables.ts';
import type { Volume } from '../volumes/volume.ts';
import { Archive } from './archive.ts';

/**
 * Makes a copy of a volume whole: what the source has offloaded is fetched, and no row refers to the source's tier.
 * So two volumes never share an object. `whileWaiting` may throw to give up on a slow tier.
 */
export function fetchingOffloaded(source: Volume, options: CopyOptions, whileWaiting?: () => void): CopyOptions {
  let archive: Archive | undefined;
  const fetch = (piece: unknown): Buffer => {
    archive ??= new Archive(source, whileWaiting);
    const data = archive.read(Number(piece));
    options.onBytes(data.length);
    return data;
  };
  return {
    ...options,
    convert: ({ name }, bindings): Record<string, string> =>
      name === 'chunks'
        ? { data: `iif(${IS_OFFLOADED}, ${bindings.call(fetch, 'remote')}, data)`, remote: 'NULL', remoteBytes: 'NULL' }
        : {},
  };
}

/** The bytes that such a copy fetches, beyond those of the rows. */
export function offloadedBytesOf(db: Database, changes: Changes): number {
  const added = changes.added(storedTable(db, 'chunks', 'other'));
  return db.one<{ bytes: number }>(`SELECT total(remoteBytes) AS bytes FROM (${added}) WHERE ${IS_OFFLOADED}`).bytes;
}
