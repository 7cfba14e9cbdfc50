// Runs the gateway's operations in the worker threads. Documents, keys, conditions, mutations and queries all arrive as
// JSON text.

import { Errno, hasId, invalid, MaprError } from '../../../base/errors.ts';
import { inBatches, mapEach } from '../../../base/iterate.ts';
import type { PutMode } from '../../../datasets/documents/documents.ts';
import { planDocument } from '../../../datasets/documents/query/explain.ts';
import { type DocumentQuery, type DocumentReader, projected } from '../../../datasets/documents/reader.ts';
import { asDocument, type Document, describeId, parseId, rowKey } from '../../../ojai/document.ts';
import { formatFieldPath, parseFieldList, parseFieldPath, valueAt } from '../../../ojai/field-path.ts';
import { valuesEqual } from '../../../ojai/order.ts';
import { parseSortList, selection } from '../../../ojai/query.ts';
import type { Value } from '../../../ojai/value.ts';
import { restyle } from '../../../services/transfer/export.ts';
import type { JobContext } from '../jobs/job.ts';
import { type Failure, failureOf, textAt } from '../jobs/protocol.ts';
import {
  because,
  decodeCondition,
  decodeElements,
  decodeKey,
  decodeMutation,
  decodePath,
  decodeQuery,
  decodeValue,
  decoding,
  documentsAt,
  noSuchDocument,
  unmet,
} from './payloads.ts';

/** About this many characters of documents travel between threads at once. */
const CHUNK_LENGTH = 1 << 17;
const GATHERED_LENGTH = 1 << 22;

interface AtTable {
  readonly path: string;
}

interface AtDocument extends AtTable {
  /** The key is a document that holds the `_id`. */
  readonly key: string;
  readonly condition?: string | undefined;
}

interface Shaped {
  /** Each entry is a field path, or several with commas between. */
  readonly fields?: readonly string[] | undefined;
  readonly withTags?: boolean | undefined;
}

export function createTable({ path }: AtTable, { cluster }: JobContext): void {
  const absolute = decodePath(cluster, path);
  try {
    cluster.tables.create(absolute, { type: 'json' });
  } catch (error) {
    if (hasId(error, Errno.exists)) throw because('TABLE_ALREADY_EXISTS', error);
    throw hasId(error, Errno.notFound, Errno.notDirectory) ? because('PATH_NOT_FOUND', error) : error;
  }
}

export function deleteTable({ path }: AtTable, { cluster }: JobContext): void {
  cluster.tables.remove(documentsAt(cluster, path).table.path);
}

export function tableExists({ path }: AtTable, { cluster }: JobContext): boolean {
  return cluster.tables.find(decodePath(cluster, path)) !== undefined;
}

export interface Put extends AtTable {
  /** This is one document, or without `key` an array of them, as text or UTF-8. */
  json: string | ArrayBuffer;
  readonly mode: PutMode;
  readonly key?: string | undefined;
  readonly fieldAsKey?: string | undefined;
  readonly condition?: string | undefined;
}

function keyed(value: Value, { key, fieldAsKey }: Put): Document {
  const document = asDocument(value);
  const own = document.get('_id');
  if (fieldAsKey !== undefined) {
    const field = parseFieldPath(fieldAsKey);
    const id = valueAt(document, field);
    if (id === undefined) throw invalid(`it has no field ${formatFieldPath(field)}`, 'check fieldAsKey');
    document.set('_id', id);
  } else if (key !== undefined) {
    const { id } = decodeKey(key);
    if (own !== undefined && !valuesEqual(own, id))
      throw invalid(`its _id is ${describeId(own)}, but the path says ${describeId(id)}`, 'give the id once');
    document.set('_id', id);
  } else if (own === undefined) throw invalid('it has no _id', 'add an "_id" field');
  rowKey(document.get('_id'));
  return document;
}

/** Writes all of the documents or none. A condition needs the document to exist. */
export function putDocuments(put: Put, { cluster }: JobContext): void {
  const table = documentsAt(cluster, put.path);
  const condition = decodeCondition(put.condition);
  if (condition && put.mode === 'insert') throw invalid('a new document can meet no condition', 'use the mode replace');
  const json = textAt(put, 'json');
  const elements = put.key === undefined ? decodeElements(json) : undefined;
  const value = elements ? null : decodeValue(json);
  let number = 0;
  const documents = elements
    ? mapEach(elements, (each) => decoding(`document ${++number}`, () => keyed(each, put)))
    : [decoding('document', () => keyed(value, put))];
  table.putAll(documents, condition ? 'replace' : put.mode, condition, (id) => {
    if (condition) return unmet(id);
    if (put.mode === 'replace') return noSuchDocument(id);
    return because('DOCUMENT_ALREADY_EXISTS', new MaprError(Errno.exists, `Document ${describeId(id)} already exists`));
  });
}

/** Without a condition, an unknown id is created. */
export function updateDocument(update: AtDocument & { mutation: string | ArrayBuffer }, { cluster }: JobContext): void {
  const { path, key, condition } = update;
  const table = documentsAt(cluster, path);
  const { id } = decodeKey(key);
  if (!table.update(id, decodeMutation(textAt(update, 'mutation')), decodeCondition(condition))) throw unmet(id);
}

/** Deleting an unknown id is not an error. */
export function deleteDocument({ path, key, condition }: AtDocument, { cluster }: JobContext): void {
  const table = documentsAt(cluster, path);
  const { id } = decodeKey(key);
  if (!table.delete(id, decodeCondition(condition))) throw unmet(id);
}

function selectionOf({ fields }: Shaped): DocumentQuery['select'] {
  return (
    fields && decoding('fields', () => selection(fields.flatMap((each) => (each === '' ? [] : parseFieldList(each)))))
  );
}

/** Refuses as an export of these fields would be refused, and reads nothing. */
export function requireReadable(asked: AtTable & Shaped, { cluster }: JobContext): void {
  documentsAt(cluster, asked.path).findUnmasked({ select: selectionOf(asked) });
}

function styled(documents: Iterable<string>, { withTags = true }: Shaped): Iterable<string> {
  return withTags ? documents : mapEach(documents, (json) => restyle(json, { withTags, pretty: false }));
}

/** `Pool.gather` runs this, keyed by the table's path. Null means no document, or one that fails the condition. */
export function getDocuments(
  gets: readonly (AtDocument & Shaped)[],
  { cluster }: JobContext,
): (string | null | Failure)[] {
  return getAll(documentsAt(cluster, gets[0]?.path ?? ''), gets);
}

function getAll(table: DocumentReader, gets: readonly (AtDocument & Shaped)[]): (string | null | Failure)[] {
  const answers: (string | null | Failure)[] = [];
  let length = 0;
  table.withGetter((get) => {
    for (const asked of gets) {
      try {
        const json = get(decodeKey(asked.key).key, decodeCondition(asked.condition));
        const select = selectionOf(asked);
        const [shaped = null] = json === undefined ? [] : styled(projected([json], select), asked);
        answers.push(shaped);
        length += shaped?.length ?? 0;
      } catch (error) {
        if (!(error instanceof MaprError)) throw error;
        answers.push(failureOf(error));
      }
      if (length > GATHERED_LENGTH) break;
    }
  });
  return answers;
}

export interface Find extends AtTable, Shaped {
  readonly query?: string | undefined;
  readonly condition?: string | undefined;
  readonly orderBy?: string | undefined;
  readonly fromId?: string | undefined;
  readonly toId?: string | undefined;
  readonly offset?: number | undefined;
  readonly limit?: number | undefined;
  readonly wantsPlan?: boolean | undefined;
  /** This is the server's limit on documents, and 0 means none. */
  readonly most: number;
}

/** `plan` is `{"QueryPlan":[...]}`, and comes first. `isCut` comes last, if the server's limit has left documents out. */
export type Found = { readonly plan: string } | { readonly documents: readonly string[] } | { readonly isCut: true };

function queryOf(find: Find): DocumentQuery {
  const { orderBy, fromId, toId } = find;
  const whole = decodeQuery(find.query);
  const parts = {
    select: selectionOf(find),
    where: decodeCondition(find.condition),
    orderBy: orderBy === undefined ? undefined : decoding('orderBy', () => parseSortList(orderBy)),
    offset: find.offset,
    limit: find.limit,
    fromKey: fromId === undefined ? undefined : decoding('fromId', () => rowKey(parseId(fromId))),
    toKey: toId === undefined ? undefined : decoding('toId', () => rowKey(parseId(toId))),
  };
  const given = Object.entries(parts).filter(([, part]) => part !== undefined);
  const twice = given.find(([name]) => whole[name as keyof typeof whole] !== undefined)?.[0];
  if (twice) throw invalid(`the query has $${twice.toLowerCase()}, and so has a parameter`, 'give it once');
  return { ...whole, ...Object.fromEntries(given) };
}

export function* findDocuments(find: Find, { cluster }: JobContext): Generator<Found> {
  const table = documentsAt(cluster, find.path);
  const query = queryOf(find);
  if (find.wantsPlan) yield { plan: planDocument([table.explain(query, false)]) };
  let room = find.most || Number.POSITIVE_INFINITY;
  // Reading one document past the limit shows whether there are more.
  const limit = find.most ? Math.min(query.limit ?? Number.POSITIVE_INFINITY, find.most + 1) : query.limit;
  for (const batch of inBatches(styled(table.find({ ...query, limit }), find), CHUNK_LENGTH, ({ length }) => length)) {
    if (room > 0) yield { documents: batch.slice(0, room) };
    room -= batch.length;
  }
  if (room < 0) yield { isCut: true };
}
