import { invalid } from '../../src/base/errors.ts';
import { plural, quoteForShell } from '../../src/base/text.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { type Field, Listing } from '../../src/core/listing.ts';
import { boolean, integer, text } from '../../src/core/param-types.ts';
import { DEFAULT_PARTITIONS, formatIndexedField, pathsOf } from '../../src/datasets/documents/indexes/definition.ts';
import { parseIncludedFields, parseIndexedFields } from '../../src/datasets/documents/indexes/field-list.ts';
import {
  addIndex,
  countErrorRows,
  listIndexes,
  removeIndex,
  requireIndex,
} from '../../src/datasets/documents/indexes/manage.ts';
import { type IndexRecord, indexRows } from '../../src/datasets/documents/indexes/records.ts';
import { TableAccess } from '../../src/datasets/table/access.ts';
import { physicalBytes } from '../../src/datasets/table/records.ts';
import { inspectTable } from '../../src/datasets/table/row-rights.ts';
import type { Table } from '../../src/datasets/table/table.ts';
import { formatFieldPath } from '../../src/ojai/field-path.ts';
import { fidOf } from '../../src/storage/files/fid.ts';
import { ADD_INDEX } from '../shared/dbshell/index-line.ts';
import { IMPORT_SAMPLE } from '../shared/dbshell/params.ts';
import { aboutRows, type Inspected, tablePath } from './shared/params.ts';

/** A partition's number takes two bytes. */
const MAX_PARTITIONS = 65_535;

export const indexAdd = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'index', 'add'],
  shortForm: ['index', 'add'],
  summary: 'Add a secondary index to a JSON table',
  details: 'The index is whole when the command returns, and every later write changes it in the same transaction.',
  params: {
    path: tablePath,
    index: param(text('name'), 'The name of the index', { required: true }),
    indexedfields: param(
      { placeholder: 'field[:desc],...', isList: true, completes: 'fields', parse: parseIndexedFields },
      "The fields of its key; a[].b has a row for each element, and '$CAST(a@INT)' converts the value",
      { required: true },
    ),
    includedfields: param(
      { placeholder: 'field,...', isList: true, completes: 'fields', parse: parseIncludedFields },
      'More fields to hold, so that a query for them need not read the table',
    ),
    hashed: param(boolean, 'Spread the rows over partitions, which leaves them without an order', { default: 'false' }),
    numhashpartitions: param(integer(1, MAX_PARTITIONS), `The number of partitions; ${DEFAULT_PARTITIONS} by default`),
  },
  examples: [
    [IMPORT_SAMPLE, ADD_INDEX],
    [IMPORT_SAMPLE, "table index add -path /apps/customers -index by_sku -indexedfields 'orders[].sku' -hashed true"],
  ],
  run(
    { path, index: name, indexedfields: fields, includedfields: included = [], hashed, numhashpartitions },
    { cluster },
  ) {
    if (!hashed && numhashpartitions) throw invalid('-numhashpartitions is for a hashed index', 'add -hashed true');
    const table = cluster.tables.require(path);
    const index = addIndex(table, {
      name,
      fields,
      included,
      partitions: hashed ? (numhashpartitions ?? DEFAULT_PARTITIONS) : 0,
    });
    // The number of failed casts would tell something of a hidden field's values.
    if (new TableAccess(table, table.current().definition).hiddenAt(pathsOf(index)).length > 0) return;
    const errors = countErrorRows(table, index);
    if (errors === 0) return;
    const scan = ['indexscan', path, '--indexname', name, '--mode', 'err'].map(quoteForShell).join(' ');
    cluster.caller.warn(`no key could be made for ${plural(errors, 'document')}; to see why: ${scan}`);
  },
});

export const indexRemove = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'index', 'remove'],
  shortForm: ['index', 'remove'],
  summary: 'Remove a secondary index',
  params: { path: tablePath, index: param(text('name', 'index'), 'The name of the index', { required: true }) },
  examples: [[IMPORT_SAMPLE, ADD_INDEX, 'table index remove -path /apps/customers -index by_city']],
  run: ({ path, index }, { cluster }) => removeIndex(cluster.tables.require(path), index),
});

interface IndexItem extends IndexRecord, Inspected {
  readonly table: Table;
  readonly place: number;
}

/** An index is written with its table, so nothing is ever on its way there. */
const PENDING = ['minPendingTS', 'maxPendingTS', 'bytesPending', 'putsPending', 'bucketsPending'];

const indexListing = new Listing<IndexItem>(
  [
    { name: 'cluster', get: ({ table }) => table.volume.cluster.clusterName },
    { name: 'type', get: () => 'maprdb.si' },
    { name: 'indexFid', get: ({ table, number }) => fidOf(table.volume.id, number) },
    { name: 'indexName', get: ({ name }) => name },
    { name: 'hashed', get: ({ partitions }) => partitions > 0 },
    { name: 'numHashPartitions', isNumeric: true, get: ({ partitions }) => partitions || undefined },
    { name: 'indexState', get: () => 'REPLICA_STATE_REPLICATING' },
    { name: 'idx', isNumeric: true, get: ({ place }) => place },
    {
      name: 'indexedFields',
      get: ({ fields }) =>
        fields.map((field) => `${formatIndexedField(field)}:${field.descending ? 'DESC' : 'ASC'}`).join(', '),
    },
    { name: 'includedFields', get: ({ included }) => included.map(formatFieldPath).join(', ') || undefined },
    { name: 'isUptodate', get: () => true },
    ...PENDING.map((name): Field<IndexItem> => ({ name, isNumeric: true, get: () => 0 })),
    { name: 'copyTableCompletionPercentage', isNumeric: true, get: () => 100 },
    { name: 'numTablets', isNumeric: true, get: ({ partitions }) => partitions || 1 },
    ...aboutRows<IndexItem>(
      { name: 'numRows', isNumeric: true, get: ({ rowCount }) => rowCount },
      { name: 'totalSize', isNumeric: true, get: (item) => physicalBytes(item.table.volume.db, indexRows(item)) },
    ),
  ],
  ['indexName', 'indexedFields', 'includedFields', 'numHashPartitions', 'numRows', 'totalSize'],
);

export const indexListAll = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'index', 'list'],
  shortForm: ['index', 'list'],
  summary: "List a table's secondary indexes",
  readOnly: true,
  params: {
    path: tablePath,
    indexname: param(text('name', 'index'), 'Only this index', { aliases: ['index'] }),
    refreshnow: param(boolean, 'Fetch the figures anew; here they are always current'),
    ...indexListing.listParams,
  },
  examples: [[IMPORT_SAMPLE, ADD_INDEX, 'table index list -path /apps/customers -json']],
  run(args, { cluster }) {
    const table = cluster.tables.require(args.path);
    const { showsRows } = inspectTable(table);
    const indexes = listIndexes(table);
    const chosen = args.indexname === undefined ? indexes : [requireIndex(table, indexes, args.indexname)];
    return indexListing.show(
      chosen.map((index) => ({ ...index, table, showsRows, place: indexes.indexOf(index) + 1 })),
      args,
    );
  },
});
