// Creates and opens maprlite's SQLite files, and migrates those of older releases to the current format.
import { dirname } from 'node:path';
import { Errno, hasId, MaprError } from '../../base/errors.ts';
import { Database, type StoreOptions } from './database.ts';
import { writeRefusal } from './failures.ts';
import { ChangeWatch, copyWithLog, readOnlyUri } from './read-only.ts';
import { withScratchFile } from './scratch.ts';
import { Reserve } from './space.ts';

/** A database file format. Its version is the number of migrations applied, so a released migration must not change. */
export interface Format {
  readonly name: string;
  readonly applicationId: number;
  readonly migrations: readonly ((db: Database) => void)[];
}

/** A clustered table keeps a row on its page only up to a quarter of the page's size. */
const PAGE_BYTES = 16384;
/** Limits the WAL, which would otherwise stay at its full size after a large import while a shell has the file open. */
const KEPT_LOG_BYTES = 64 * 2 ** 20;

const SORT_THREADS = 2;

function versionOf(db: Database): number {
  return db.one<{ user_version: number }>('PRAGMA user_version').user_version;
}

function migrate(db: Database, format: Format): void {
  db.transaction(() => {
    // The version is read again under the lock, since another process may have migrated the file first.
    for (const migration of format.migrations.slice(versionOf(db))) migration(db);
    db.exec(`PRAGMA application_id = ${format.applicationId}; PRAGMA user_version = ${format.migrations.length}`);
  });
}

function prepared(db: Database, prepare: () => void): Database {
  try {
    // On macOS a plain fsync leaves the data in the drive's cache. Other systems ignore the two settings for that.
    db.exec(`PRAGMA synchronous = ${db.options.isTrial ? 'OFF' : 'FULL'};
      PRAGMA fullfsync = ON; PRAGMA checkpoint_fullfsync = ON;
      PRAGMA temp_store = FILE; PRAGMA journal_size_limit = ${KEPT_LOG_BYTES}; PRAGMA threads = ${SORT_THREADS}`);
    prepare();
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

export function createDatabase(path: string, format: Format, options: StoreOptions): Database {
  const db = new Database(path, 'new', options);
  return prepared(db, () => {
    // A file that is still empty has nothing for a journal on disk to protect, and that would cost six syncs.
    db.exec(`PRAGMA page_size = ${PAGE_BYTES}; PRAGMA journal_mode = MEMORY;
      PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL`);
    migrate(db, format);
    new Reserve(path).refill();
  });
}

function isOlder(db: Database, format: Format): boolean {
  const refuse = (cause: string, hint: string): MaprError => new MaprError(Errno.io, cause, { place: db.path, hint });
  if (db.one<{ application_id: number }>('PRAGMA application_id').application_id !== format.applicationId) {
    throw refuse(`the file is not a maprlite ${format.name}`, 'check MAPRLITE_HOME, or restore the file from a backup');
  }
  const version = versionOf(db);
  if (version > format.migrations.length) {
    throw refuse(`the ${format.name} has format ${version}, from a newer maprlite`, 'upgrade maprlite to open it');
  }
  return version < format.migrations.length;
}

function openWritable(path: string, format: Format, options: StoreOptions): Database {
  const db = new Database(path, 'existing', options);
  return prepared(db, () => isOlder(db, format) && migrate(db, format));
}

/** Opens the file in place if possible, and otherwise a private copy, which can be recovered and migrated. */
function openReadOnly(path: string, format: Format, options: StoreOptions, refusal: MaprError): Database {
  const changes = new ChangeWatch(path);
  const open = (name: string, watch?: ChangeWatch): Database => {
    const db = new Database(path, { name, refusal, watch }, options);
    prepared(db, () => {
      if (isOlder(db, format)) throw refusal;
    });
    const hasRoomAgain = (): boolean => hasId(refusal, Errno.noSpace) && new Reserve(path).fits();
    db.renewBy({ isDue: () => watch?.hasChanged || hasRoomAgain(), open: () => openDatabase(path, format, options) });
    return db;
  };
  const inPlace = readOnlyUri(path);
  try {
    if (inPlace) return open(inPlace.uri, inPlace.takesLocks ? undefined : changes);
  } catch (error) {
    // The copy is tried next. That serves a driver without URI support, and it still reports a damaged file.
    if (!(error instanceof MaprError)) throw error;
  }
  return withScratchFile(dirname(path), (copy) => {
    copyWithLog(path, copy);
    try {
      openWritable(copy, format, options).close();
    } catch (error) {
      throw hasId(error, Errno.io) ? error.with({ place: path }) : error;
    }
    return open(copy, changes);
  });
}

/** Opens an existing file, and migrates an older one in one transaction. An unwritable file is opened read-only. */
export function openDatabase(path: string, format: Format, options: StoreOptions): Database {
  const refusal = writeRefusal(path, dirname(path));
  if (refusal) return openReadOnly(path, format, options, refusal);
  try {
    return openWritable(path, format, options);
  } catch (error) {
    if (!hasId(error, Errno.noSpace)) throw error;
    return openReadOnly(path, format, options, error);
  }
}
