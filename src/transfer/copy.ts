import { invalid } from '../base/errors.ts';
import { inBatches, mapEach } from '../base/iterate.ts';
import { encodeDocument, parseDocument } from '../ojai/document.ts';
import type { FieldPath } from '../ojai/field-path.ts';
import type { LoadCounts } from '../tables/document-writer.ts';
import { type DocumentQuery, Documents } from '../tables/documents.ts';
import { loadDocuments } from '../tables/load.ts';
import type { Tables } from '../tables/tables.ts';

const BATCH_BYTES = 1 << 18;

/** The chosen fields and the `_id`, without which a document could not be stored or matched again. */
export function withId(columns: readonly FieldPath[] | undefined): readonly FieldPath[] | undefined {
  return columns && [['_id'], ...columns];
}

/** A new destination gets the source's families, permissions and attributes; an existing one gets only the data. */
export function copyTable(
  tables: Tables,
  from: string,
  to: string,
  query: DocumentQuery,
  isBulk: boolean,
): Promise<LoadCounts> {
  const source = tables.require(from);
  const { uuid, definition } = source.read();
  if (uuid === tables.find(to)?.current().uuid) {
    throw invalid('the source and the destination are the same table', 'name another table with -dst');
  }
  const found = new Documents(source).findUnmasked(query);
  return loadDocuments(tables, {
    path: to,
    ifMissing: definition,
    isBulk,
    merges: query.select !== undefined,
    batches(keepsKeyOrder) {
      const encoded = mapEach(found, (json) => encodeDocument(parseDocument(json), keepsKeyOrder));
      return inBatches(encoded, BATCH_BYTES, ({ json }) => json.length);
    },
  });
}
