// Implements DocumentStore for a cluster in the home. Reads are lazy, and pass SQLite's JSON text on unparsed.
import { Errno, MaprError } from '../../base/errors.ts';
import { mapEach, sumOf } from '../../base/iterate.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import type { Documents, PutMode } from '../../datasets/documents/documents.ts';
import { listIndexes } from '../../datasets/documents/indexes/manage.ts';
import { loadDocuments } from '../../datasets/documents/load.ts';
import { planDocument } from '../../datasets/documents/query/explain.ts';
import { type DocumentQuery, type DocumentReader, projected } from '../../datasets/documents/reader.ts';
import { batchOf, Staging } from '../../datasets/documents/staging.ts';
import { explainAll, findInAll, readersAt } from '../../datasets/documents/table-union.ts';
import type { IdDemand } from '../../datasets/documents/writer.ts';
import { TableAccess } from '../../datasets/table/access.ts';
import { inspectTable } from '../../datasets/table/row-rights.ts';
import type { Tables } from '../../datasets/table/tables.ts';
import { allOf, type Condition, idEquals } from '../../ojai/condition.ts';
import { readCondition } from '../../ojai/condition-reader.ts';
import { type Document, describeId, encodeDocument, parseDocument, rowKey } from '../../ojai/document.ts';
import { readMutation } from '../../ojai/mutation-reader.ts';
import type { Value } from '../../ojai/value.ts';
import type { TableFacts } from '../../remote/tables.ts';
import type { Pages } from '../../remote/upload.ts';
import { guardsOf } from '../../services/transfer/copy-rights.ts';
import type { ImportOptions } from '../../services/transfer/intake/options.ts';
import { fidOf } from '../../storage/files/fid.ts';
import type { Guard } from '../../storage/files/guards.ts';
import type { Namespace } from '../../storage/files/namespace.ts';
import { homeDirectory } from '../../storage/files/paths.ts';
import type {
  BatchRules,
  DocumentStore,
  Found,
  Imported,
  IndexAdvice,
  LoadOptions,
  QueryPlan,
  StoreQuery,
  TableLayout,
  Written,
} from './document-store.ts';

function conditionOf(where: Value | undefined, id?: Value): Condition | undefined {
  const parts = [...(id === undefined ? [] : [idEquals(id)]), ...(where === undefined ? [] : [readCondition(where)])];
  return parts.length > 0 ? allOf(parts) : undefined;
}

export function documentQueryOf({ id, where, fromId, toId, ...query }: StoreQuery): DocumentQuery {
  const [fromKey, toKey] = [fromId, toId].map((bound) => (bound === undefined ? undefined : rowKey(bound)));
  return { ...query, where: conditionOf(where, id), fromKey, toKey };
}

function adviceFrom([only, other]: readonly DocumentReader[], found: () => number): IndexAdvice {
  if (!only || other) return {};
  return { missedIndexes: () => only.missedIndexes(found()).map((index) => ({ table: only.table.path, index })) };
}

function wrongMode(table: string, mode: PutMode, id: Value): MaprError {
  const details = { place: table, hint: 'insertOrReplace writes it either way' };
  return mode === 'insert'
    ? new MaprError(Errno.exists, `a document with the id ${describeId(id)} exists already`, details)
    : new MaprError(Errno.notFound, `no document has the id ${describeId(id)}`, details);
}

/** Each commit rewrites most pages of an index whose keys arrive scattered, so batches are as large as memory allows. */
const BATCH_LIMITS = { documents: 50_000, bytes: 16 * 2 ** 20 };

/** A batch is staged in parts of about this size, so that it is never copied whole. */
const STAGED_BYTES = 2 ** 17;

/** Writes a batch as an import does, which is several times faster than one document at a time. */
function putStaged(documents: Documents, batch: readonly Buffer[], demand: IdDemand): void {
  const staging = new Staging(documents.table.volume.db);
  try {
    let [start, bytes] = [0, 0];
    for (const [at, json] of batch.entries()) {
      bytes += json.length;
      if (bytes < STAGED_BYTES && at < batch.length - 1) continue;
      staging.add(batchOf(batch.slice(start, at + 1).map((each) => each.toString())));
      [start, bytes] = [at + 1, 0];
    }
    documents.load(staging, undefined, demand);
  } finally {
    staging.discard();
  }
}

/** A staged write needs the right to every field, whereas a new document needs only the fields that it has. */
function canPutStaged({ table }: Documents, { keepsKeyOrder }: BatchRules): boolean {
  const { definition } = table.current();
  return (
    definition.attributes.insertionorder === keepsKeyOrder && new TableAccess(table, definition).zones.length === 1
  );
}

export class LocalStore implements DocumentStore {
  readonly gatewayUrl = undefined;

  constructor(readonly cluster: Cluster) {}

  whoami(): { user: string; groups: string[] } {
    const { caller } = this.cluster;
    return { user: caller.user.name, groups: caller.groups().map(({ name }) => name) };
  }

  requireDirectory(path: string | undefined): string {
    const { namespace, caller } = this.cluster;
    const directory = namespace.requireDirectory(path ?? homeDirectory(caller.user.name));
    namespace.requireRight(directory, 'lookupdir');
    return directory.path;
  }

  createTable(table: string, keepsKeyOrder: boolean): void {
    this.cluster.tables.create(table, { type: 'json', attributes: { insertionorder: keepsKeyOrder } });
  }

  dropTable(table: string): void {
    this.cluster.tables.remove(table);
  }

  tableExists(table: string): boolean {
    return this.cluster.tables.find(table) !== undefined;
  }

  describeTable(table: string): TableFacts {
    const { record, showsRows } = inspectTable(this.cluster.tables.require(table));
    const { definition, rowCount, bytes } = record;
    return { ...definition, attributes: { ...definition.attributes }, ...(showsRows && { rowCount, bytes }) };
  }

  listIndexes(path: string): ReturnType<DocumentStore['listIndexes']> {
    const table = this.cluster.tables.require(path);
    const indexes = table.describe().definition.type === 'json' ? listIndexes(table) : [];
    return indexes.map((index) => ({ ...index, table: table.path, fid: fidOf(table.volume.id, index.number) }));
  }

  find(table: string, query: StoreQuery): Found {
    return { documents: this.cluster.documents(table).find(documentQueryOf(query)) };
  }

  findById(table: string, id: Value, select: StoreQuery['select']): string | undefined {
    const json = this.cluster.documents(table).withGetter((get) => get(rowKey(id)));
    const [shaped] = projected(json === undefined ? [] : [json], select);
    return shaped;
  }

  count(table: string, where: Value | undefined): number {
    return this.cluster.documents(table).count({ where: conditionOf(where) });
  }

  search(pattern: string, query: StoreQuery): Found & IndexAdvice {
    const { caller } = this.cluster;
    const readers = readersAt(this.cluster, pattern);
    const matches = findInAll(readers, documentQueryOf(query));
    const hidden = new Set(readers.flatMap((reader) => reader.hiddenParts(query.select)));
    if (hidden.size > 0)
      caller.warn(`you may not read the data of ${[...hidden].join(', ').replace(/^family/, 'column family')}`);
    let found = 0;
    const documents = mapEach(matches, (json) => {
      found++;
      return json;
    });
    return { documents, ...adviceFrom(readers, () => found) };
  }

  countMatches(pattern: string, query: StoreQuery): { count: number } & IndexAdvice {
    const readers = readersAt(this.cluster, pattern);
    const asked = documentQueryOf(query);
    const count = sumOf(readers.map((reader) => reader.count(asked)));
    return { count, ...adviceFrom(readers, () => count) };
  }

  explain(pattern: string, query: StoreQuery): QueryPlan {
    const readers = readersAt(this.cluster, pattern);
    const asked = documentQueryOf(query);
    return { json: planDocument(explainAll(readers, asked, false)), measure: () => explainAll(readers, asked, true) };
  }

  insertOrReplace(table: string, document: Document, where?: Value): boolean {
    return this.cluster.documents(table).insertOrReplace(document, conditionOf(where));
  }

  replace(table: string, document: Document, where?: Value): boolean {
    return this.cluster.documents(table).replace(document, conditionOf(where));
  }

  put(table: string, document: Document, mode: PutMode): void {
    this.cluster.documents(table).putAll([document], mode, undefined, (id) => wrongMode(table, mode, id));
  }

  batchRules(table: string): BatchRules {
    return { ...BATCH_LIMITS, keepsKeyOrder: this.keepsKeyOrder(table) ?? true };
  }

  putAll(table: string, batch: readonly Buffer[], mode: PutMode, rules: BatchRules): void {
    const documents = this.cluster.documents(table);
    const refusal = (id: Value): MaprError => wrongMode(table, mode, id);
    if (batch.length > 1 && canPutStaged(documents, rules)) putStaged(documents, batch, { mode, refusal });
    else
      documents.putAll(
        mapEach(batch, (json) => parseDocument(json.toString())),
        mode,
        undefined,
        refusal,
      );
  }

  update(table: string, id: Value, mutation: Value, where?: Value): boolean {
    return this.cluster.documents(table).update(id, readMutation(mutation), conditionOf(where));
  }

  delete(table: string, id: Value, where?: Value): boolean {
    return this.cluster.documents(table).delete(id, conditionOf(where));
  }

  updateWhere(table: string, where: Value, mutation: Value): number {
    return this.cluster.documents(table).updateWhere(readCondition(where), readMutation(mutation));
  }

  deleteWhere(table: string, where: Value, id?: Value): number {
    const documents = this.cluster.documents(table);
    const condition = readCondition(where);
    return documents.deleteWhere(id === undefined ? condition : allOf([idEquals(id), condition]));
  }

  findUnmasked(table: string, query: StoreQuery): Found & { countAll(): number } {
    const reader = this.cluster.documents(table);
    return { documents: reader.findUnmasked(documentQueryOf(query)), countAll: () => reader.count({}) };
  }

  guardsOf(table: string): readonly Guard[] {
    return guardsOf(this.cluster.caller, this.cluster.tables.require(table).node);
  }

  layoutOf(table: string): TableLayout {
    const { type, families, attributes } = this.cluster.tables.require(table).read().definition;
    return { type, families, keepsKeyOrder: attributes.insertionorder };
  }

  keepsKeyOrder(table: string): boolean | undefined {
    return this.cluster.tables.find(table)?.current().definition.attributes.insertionorder;
  }

  load(table: string, pages: Pages, { keepsKeyOrder, isBulk, merged, onProgress }: LoadOptions): Promise<Written> {
    return loadDocuments(this.cluster.tables, {
      path: table,
      ifMissing: { type: 'json', attributes: { insertionorder: keepsKeyOrder } },
      isBulk,
      merged,
      async *batches(isKeptInOrder) {
        let count = 0;
        for await (const page of pages) {
          yield batchOf(page.map((json) => encodeDocument(parseDocument(json), isKeptInOrder).json));
          count += page.length;
          onProgress({ label: `${count} documents fetched` });
        }
      },
    });
  }

  async importFiles(options: ImportOptions, isDryRun = false): Promise<Imported> {
    const { dryRunImport, importDocuments } = await import('../../services/transfer/import-files.ts');
    return (isDryRun ? dryRunImport : importDocuments)(this.cluster.tables, options);
  }

  holdsCells(table: string): boolean {
    return this.cluster.tables.find(table)?.current().definition.type === 'binary';
  }

  binaryTables(): Tables {
    return this.cluster.tables;
  }

  files(): Namespace {
    return this.cluster.namespace;
  }
}
