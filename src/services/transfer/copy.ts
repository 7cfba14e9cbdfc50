import { invalid } from '../../base/errors.ts';
import { inBatches, mapEach } from '../../base/iterate.ts';
import { loadDocuments } from '../../datasets/documents/load.ts';
import { type DocumentQuery, DocumentReader } from '../../datasets/documents/reader.ts';
import { batchOf } from '../../datasets/documents/staging.ts';
import type { LoadCounts } from '../../datasets/documents/writer.ts';
import { splitsOf } from '../../datasets/table/regions/manage.ts';
import type { Table } from '../../datasets/table/table.ts';
import type { NewTable, Tables } from '../../datasets/table/tables.ts';
import { encodeDocument, parseDocument } from '../../ojai/document.ts';
import { type FieldPath, formatFieldPath } from '../../ojai/field-path.ts';
import { tagsOf } from '../../storage/files/inodes.ts';
import { guardedTable, guardsBesideDefinition } from './copy-rights.ts';
import { guardedParts, type PartPath, partsOfFields, requireNoMoreOpen } from './existing-target.ts';

const BATCH_BYTES = 1 << 18;

/** The chosen fields and the `_id`, without which a document could not be stored or matched again. */
export function withId(columns: readonly FieldPath[] | undefined): readonly FieldPath[] | undefined {
  return columns && [['_id'], ...columns];
}

/** Returns a table like the source, for a copy of its `chosen` parts at `to`. A more open table there is refused. */
export function copyOf(tables: Tables, source: Table, to: string, chosen: readonly PartPath[] | undefined): NewTable {
  const { uuid, definition } = source.read();
  const destination = tables.find(to);
  // A snapshot of a table has its uuid, and may be copied back into it.
  if (
    uuid === destination?.current().uuid &&
    source.volume.db.path === destination.volume.db.path &&
    source.volume.heldEpoch === undefined
  ) {
    throw invalid('the source and the destination are the same table', 'name another table with -dst');
  }
  const tags = definition.type === 'json' ? tagsOf(source.node.inode) : [];
  const like = { ...definition, splits: splitsOf(source), tags };
  const { caller, node } = source;
  if (destination?.current().definition.type === definition.type) {
    const [target, copied] = [guardedParts(caller, destination.node), guardedParts(caller, node, chosen)];
    requireNoMoreOpen(caller, to, target, copied, 'source');
  }
  if (destination) return like;
  return guardedTable(tables.namespace, to, like, guardsBesideDefinition(caller, node));
}

export function warnOfArrayParts({ select }: Pick<DocumentQuery, 'select'>, warn: (text: string) => void): void {
  const inArray = select?.find((path) => path.some((step) => typeof step !== 'string'));
  if (inArray) warn(`${formatFieldPath(inArray)} is part of an array, which replaces the whole of a stored one`);
}

/** A new destination gets the source's families, permissions, attributes and regions; an existing one gets only the data. */
export function copyTable(
  tables: Tables,
  from: string,
  to: string,
  query: DocumentQuery,
  isBulk: boolean,
): Promise<LoadCounts> {
  const source = tables.require(from);
  const { definition } = source.read();
  const found = new DocumentReader(source).findUnmasked(query);
  const ifMissing = copyOf(tables, source, to, partsOfFields(query.select));
  if (tables.find(to)) warnOfArrayParts(query, source.caller.warn);
  return loadDocuments(tables, {
    path: to,
    ifMissing,
    isBulk,
    merged: query.select,
    batches(keepsKeyOrder) {
      const isAsStored = keepsKeyOrder || !definition.attributes.insertionorder;
      const encoded = isAsStored ? found : mapEach(found, (json) => encodeDocument(parseDocument(json), false).json);
      return mapEach(
        inBatches(encoded, BATCH_BYTES, ({ length }) => length),
        batchOf,
      );
    },
  });
}
