import { Errno, MaprError, within } from '../../../base/errors.ts';
import type { Cluster } from '../../../cluster/cluster.ts';
import type { Documents, PutMode } from '../../../datasets/documents/documents.ts';
import { projected } from '../../../datasets/documents/reader.ts';
import { batchOf, Staging } from '../../../datasets/documents/staging.ts';
import { TableAccess } from '../../../datasets/table/access.ts';
import { allOf, type Condition, idEquals } from '../../../ojai/condition.ts';
import { readCondition } from '../../../ojai/condition-reader.ts';
import { type Document, describeId, encodeDocument, rowKey } from '../../../ojai/document.ts';
import { parseFieldPath } from '../../../ojai/field-path.ts';
import { readMutation } from '../../../ojai/mutation-reader.ts';
import { readQuery, selection } from '../../../ojai/query.ts';
import type { Value } from '../../../ojai/value.ts';
import type { StoreBackend } from '../backend.ts';
import type { Access } from './access.ts';

function refusal(path: string, mode: PutMode, id: Value): MaprError {
  const details = { place: path, hint: 'insertOrReplace writes it either way' };
  return mode === 'insert'
    ? new MaprError(Errno.exists, `a document with the id ${describeId(id)} exists already`, details)
    : new MaprError(Errno.notFound, `no document has the id ${describeId(id)}`, details);
}

/** As an import does, which is several times faster than one at a time. */
function load(documents: Documents, batch: readonly Document[]): void {
  const { table } = documents;
  const keepsKeyOrder = table.current().definition.attributes.insertionorder;
  const staging = new Staging(table.volume.db);
  const encode = (document: Document): string =>
    within(
      () => `document ${describeId(document.get('_id') ?? null)}`,
      () => encodeDocument(document, keepsKeyOrder).json,
    );
  try {
    staging.add(batchOf(batch.map(encode)));
    documents.load(staging, undefined);
  } finally {
    staging.discard();
  }
}

/** A load needs the right to every field, where a new document needs only those that it has. */
function suitsLoad({ table }: Documents): boolean {
  return new TableAccess(table, table.current().definition).zones.length === 1;
}

export class LocalDocuments implements StoreBackend {
  constructor(
    private readonly access: Access,
    private readonly path: string,
  ) {}

  find(query: Value): AsyncIterable<string> {
    return this.access.scan(this.path, (cluster) => this.documentsIn(cluster).find(readQuery(query)));
  }

  findById(id: Value, select: readonly string[] | undefined): Promise<string | undefined> {
    return this.access.read(this.path, (cluster) => {
      const json = cluster.documents(this.path).withGetter((get) => get(rowKey(id)));
      const [shaped] = projected(json === undefined ? [] : [json], select && selection(select.map(parseFieldPath)));
      return shaped;
    });
  }

  count(where: Value | undefined): Promise<number> {
    return this.access.read(this.path, (cluster) => this.documentsIn(cluster).count({ where: optional(where) }));
  }

  write(batch: readonly Document[], mode: PutMode): Promise<void> {
    return this.writing((documents) => {
      if (mode === 'insertOrReplace' && batch.length > 1 && suitsLoad(documents)) load(documents, batch);
      else documents.putAll(batch, mode, undefined, (id) => refusal(this.path, mode, id));
    });
  }

  replace(document: Document, where: Value): Promise<boolean> {
    return this.writing((documents) => documents.replace(document, readCondition(where)));
  }

  update(id: Value, mutation: Value, where?: Value): Promise<boolean> {
    return this.writing((documents) => documents.update(id, readMutation(mutation), optional(where)));
  }

  delete(id: Value, where?: Value): Promise<boolean> {
    return this.writing((documents) =>
      where === undefined
        ? documents.delete(id)
        : documents.deleteWhere(allOf([idEquals(id), readCondition(where)])) > 0,
    );
  }

  updateWhere(where: Value, mutation: Value): Promise<number> {
    return this.writing((documents) => documents.updateWhere(readCondition(where), readMutation(mutation)));
  }

  deleteWhere(where: Value): Promise<number> {
    return this.writing((documents) => documents.deleteWhere(readCondition(where)));
  }

  private documentsIn(cluster: Cluster): Documents {
    return cluster.documents(this.path);
  }

  private writing<T>(work: (documents: Documents) => T): Promise<T> {
    return this.access.write(this.path, (cluster) => work(this.documentsIn(cluster)));
  }
}

function optional(where: Value | undefined): Condition | undefined {
  return where === undefined ? undefined : readCondition(where);
}
