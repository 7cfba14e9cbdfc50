// Copies a table within the home, or between any two stores.
import { invalid, notSupported } from '../../base/errors.ts';
import type { CellCounts } from '../../datasets/cells/load.ts';
import type { CellQuery } from '../../datasets/cells/scan.ts';
import type { Tables } from '../../datasets/table/tables.ts';
import { batchesOf } from '../../remote/upload.ts';
import { copyCells } from '../../services/transfer/cells/copy.ts';
import { copyTable, warnOfArrayParts } from '../../services/transfer/copy.ts';
import { familiesDiffer, haveSameFamilies, requireSameFamilies } from '../../services/transfer/diff.ts';
import type { Host } from '../context.ts';
import type { DocumentStore, StoreQuery, Written } from '../store/document-store.ts';
import { documentQueryOf, LocalStore } from '../store/local-store.ts';

interface StoredTable {
  readonly store: DocumentStore;
  readonly path: string;
}

export interface Copy {
  readonly from: StoredTable;
  readonly to: StoredTable;
  readonly comparesFamilies: boolean;
  readonly isBulk: boolean;
  /** Only the query that suits the type of the source is asked for. */
  documentQuery(): StoreQuery;
  cellQuery(): CellQuery;
}

/** Within the home, a new table also gets the source's families, permissions and regions. */
function copyLocally(tables: Tables, copy: Copy): Promise<Written | CellCounts> {
  const { from, to, isBulk } = copy;
  const source = tables.require(from.path);
  if (copy.comparesFamilies && tables.find(to.path))
    requireSameFamilies(from.path, to.path, (path) => tables.require(path).read().definition);
  return from.store.holdsCells(from.path)
    ? copyCells(tables, source, to.path, copy.cellQuery(), isBulk)
    : copyTable(tables, from.path, to.path, documentQueryOf(copy.documentQuery()), isBulk);
}

/** Through a gateway, a new table gets only the data and the order of keys. */
async function copyAcross(copy: Copy, { warn, showProgress: onProgress }: Host): Promise<Written> {
  const { from, to, comparesFamilies, isBulk } = copy;
  const query = copy.documentQuery();
  if (from.path === to.path && from.store.gatewayUrl && from.store.gatewayUrl === to.store.gatewayUrl)
    throw invalid('the source and the destination are the same table', 'name another table with -dst');
  const layout = await from.store.layoutOf(from.path, comparesFamilies);
  if (layout?.type === 'binary')
    throw notSupported('a binary table cannot be copied through a profile: the gateway serves only JSON tables');
  if (await to.store.tableExists(to.path)) {
    warnOfArrayParts(query, warn);
    const other = comparesFamilies && (await to.store.layoutOf(to.path, true));
    if (layout && other && !haveSameFamilies(layout, other)) throw familiesDiffer(from.path, to.path);
  } else if (layout?.families.some(({ path, ttl }) => path.length > 0 || ttl > 0)) {
    warn(`${to.path} gets the data, but not the column families of ${from.path} or their TTL`);
  }
  const { documents, pages = batchesOf(documents) } = await from.store.findUnmasked(from.path, query);
  const keepsKeyOrder = layout?.keepsKeyOrder ?? false;
  return to.store.load(to.path, pages, { keepsKeyOrder, isBulk, merged: query.select, onProgress });
}

export function copyBetween(copy: Copy, host: Host): Promise<Written | CellCounts> {
  const { from, to } = copy;
  return from.store instanceof LocalStore && to.store instanceof LocalStore
    ? copyLocally(from.store.cluster.tables, copy)
    : copyAcross(copy, host);
}
