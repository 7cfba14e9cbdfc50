// Runs one query over all the JSON tables that a glob pattern matches.
import { Errno, MaprError } from '../../base/errors.ts';
import { flatMapEach, inBatches, sliceOf } from '../../base/iterate.ts';
import type { SortField } from '../../ojai/query.ts';
import { expandGlob, isGlob } from '../../storage/files/glob.ts';
import type { Namespace } from '../../storage/files/namespace.ts';
import { statement } from '../../storage/sqlite/bindings.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { Table } from '../table/table.ts';
import { type Explanation, shapingStages } from './query/explain.ts';
import { documentOrder } from './query/plan-sql.ts';
import { type DocumentQuery, DocumentReader, projected } from './reader.ts';
import { batchOf, Staging } from './staging.ts';

const BATCH_BYTES = 1 << 18;

/** The table at a path, or else every JSON table that it matches as a pattern, in path order. */
export function readersAt(
  cluster: { readonly namespace: Namespace; documents(path: string): DocumentReader },
  pattern: string,
): DocumentReader[] {
  const { namespace } = cluster;
  if (!isGlob(pattern) || namespace.find(pattern)) return [cluster.documents(pattern)];
  const matches = expandGlob(namespace, pattern);
  const found = matches.filter(({ inode }) => inode.kind === 'table').map((node) => new Table(node, namespace.caller));
  const json = found.filter(({ volume }, at) =>
    volume.cluster.inspect(volume.id, () => found[at]?.read().definition.type === 'json'),
  );
  for (const { path } of found.filter((table) => !json.includes(table)))
    namespace.caller.warn(`skipped the binary table ${path}`);
  if (json.length > 0) return json.map((table) => new DocumentReader(table));
  throw new MaprError(Errno.notFound, 'No JSON table matches the pattern', {
    place: pattern,
    hint: matches[0]
      ? `it matches other things, such as ${matches[0].path}`
      : 'a * does not cross a /; "ls" takes the same patterns',
  });
}

/** Derives the query for one table: enough documents to fill the offset and limit alone, with their sort fields. */
function queryForEach(query: DocumentQuery): DocumentQuery {
  const { select, orderBy, offset = 0, limit } = query;
  return {
    ...query,
    select: orderBy ? select && [['_id'], ...select, ...orderBy.map(({ path }) => path.slice(0, 1))] : select,
    // Without a limit, one sort of them all is enough.
    orderBy: limit === undefined ? undefined : orderBy,
    offset: undefined,
    limit: limit === undefined ? undefined : Math.min(offset + limit, Number.MAX_SAFE_INTEGER),
  };
}

/** Sorts in SQLite's temporary files, so that memory does not grow with the number or the size of the tables. */
function* sorted(db: Database, documents: Iterable<string>, orderBy: readonly SortField[]): Generator<string> {
  const staging = new Staging(db);
  try {
    for (const batch of inBatches(documents, BATCH_BYTES, ({ length }) => length)) staging.add(batchOf(batch));
    const { sql, params } = statement((bindings) => {
      const order = [...orderBy.flatMap((field) => documentOrder(bindings, field)), 'id', 'place'];
      return `SELECT json(doc) FROM ${staging.rows(bindings)} ORDER BY ${order.join(', ')}`;
    });
    yield* db.column<string>(sql, params);
  } finally {
    staging.discard();
  }
}

/** Streams one table after another, unless the query has an order. Documents that share an `_id` all appear. */
export function findInAll(readers: readonly DocumentReader[], query: DocumentQuery): Iterable<string> {
  const [first, second] = readers;
  if (!first || !second) return first?.find(query) ?? [];
  const { select, orderBy, offset = 0, limit = Number.POSITIVE_INFINITY } = query;
  const all = flatMapEach(
    readers.map((reader) => reader.find(queryForEach(query))),
    (found) => found,
  );
  if (!orderBy) return sliceOf(all, offset, offset + limit);
  return projected(sliceOf(sorted(first.table.volume.db, all, orderBy), offset, offset + limit), select);
}

/** A plan for each table and, if there are several, one that joins them. */
export function explainAll(readers: readonly DocumentReader[], query: DocumentQuery, runs: boolean): Explanation[] {
  if (readers.length === 1) return readers.map((reader) => reader.explain(query, runs));
  const each = readers.map((reader) => reader.explain(queryForEach(query), runs));
  const union = { streamName: 'UnionAllStream', parameters: { primaryTables: readers.map(({ table }) => table.path) } };
  const stages = [union, ...shapingStages(query, query.orderBy === undefined)];
  return [...each, { stages, planningMs: 0 }];
}
