// Bulk loading of a JSON table, for imports and copies. Documents are staged first, and then written all or nothing.
import { Errno, MaprError } from '../../base/errors.ts';
import { pathError } from '../../base/path-errors.ts';
import type { FieldPath } from '../../ojai/field-path.ts';
import type { Volume } from '../../storage/volumes/volume.ts';
import type { TableRecord } from '../table/records.ts';
import type { NewTable, Tables } from '../table/tables.ts';
import { Documents, writeDocuments } from './documents.ts';
import { WHOLE_DOCUMENT } from './query/source.ts';
import { type Batch, Staging } from './staging.ts';
import type { LoadCounts } from './writer.ts';

export interface Load {
  readonly path: string;
  /** The table to create if there is none. */
  readonly ifMissing: NewTable;
  /** Whether the load may write to a table that is in bulk-load mode. */
  readonly isBulk: boolean;
  /** Set if the documents hold only these fields. Each is then merged into the stored document with its id. */
  readonly merged?: readonly FieldPath[] | undefined;
  batches(keepsKeyOrder: boolean): AsyncIterable<Batch> | Iterable<Batch>;
  /** Called when everything has been read, and writing starts. */
  onStaged?(count: number): void;
}

interface LoadPlan {
  readonly volume: Volume;
  /** The existing table, or undefined if the load has to create it. */
  readonly record: TableRecord | undefined;
  readonly keepsKeyOrder: boolean;
}

/** The volume in which a load would make its table. It fails if the name is taken, or the caller may not write there. */
export function volumeForNewTable({ namespace }: Tables, path: string): Volume {
  if (namespace.find(path)) throw pathError('EEXIST', path, 'it is not a table; name a table or a new path');
  return namespace.creating('CREATE', path, () => {
    const { volume } = namespace.parentFor(path);
    volume.requireWrite(namespace.caller, path);
    return volume;
  });
}

export function changedDuringLoad(path: string): MaprError {
  return new MaprError(Errno.busy, 'the table was changed during the load', { place: path, hint: 'run it again' });
}

/** Resolves the volume and table that a load would write to. It fails if the caller may not write there. */
export function planLoad(tables: Tables, load: Pick<Load, 'path' | 'ifMissing' | 'isBulk'>): LoadPlan {
  const { path, ifMissing, isBulk } = load;
  const existing = tables.find(path);
  const volume = existing?.volume ?? volumeForNewTable(tables, path);
  const record = existing && new Documents(existing, isBulk).requireLoadable();
  const keepsKeyOrder = (record?.definition ?? ifMissing).attributes?.insertionorder ?? false;
  return { volume, record, keepsKeyOrder };
}

/** Writes all of the documents, and the table if it is new, in one transaction. The lock is taken only at the end. */
export async function loadDocuments(tables: Tables, load: Load): Promise<LoadCounts> {
  const { path, ifMissing, isBulk } = load;
  const { namespace } = tables;
  const { volume, record, keepsKeyOrder } = planLoad(tables, load);
  const staging = new Staging(volume.db);
  try {
    for await (const batch of load.batches(keepsKeyOrder)) staging.add(batch);
    load.onStaged?.(staging.count);
    return volume.write(namespace.caller, path, () => {
      const found = tables.find(path);
      const now = found?.current();
      const isSameTable = record
        ? now?.uuid === record.uuid
        : (found ?? namespace.parentFor(path)).volume.db === volume.db;
      if (!isSameTable || (now && now.definition.attributes.insertionorder !== keepsKeyOrder))
        throw changedDuringLoad(path);
      if (found) return new Documents(found, isBulk).load(staging, load.merged);
      // The new table's ACEs are not checked here, since they apply to later users and not to the copy's creator.
      return writeDocuments(tables.create(path, ifMissing), 'DB_PUT', WHOLE_DOCUMENT, (writer) =>
        writer.putStaged(staging),
      );
    });
  } finally {
    staging.discard();
  }
}
