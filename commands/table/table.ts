import { invalid, within } from '../../src/base/errors.ts';
import { ifRefused } from '../../src/fs/auditing.ts';
import { tagsOf } from '../../src/fs/inodes.ts';
import { aceNamesOf, type TableAttributes } from '../../src/tables/definition.ts';
import { contentRows, physicalBytes, type TableRecord } from '../../src/tables/records.ts';
import { parseSplits } from '../../src/tables/regions/keys.ts';
import { splitsOf } from '../../src/tables/regions/manage.ts';
import { countRegions } from '../../src/tables/regions/records.ts';
import { inspectTable } from '../../src/tables/row-rights.ts';
import type { Table } from '../../src/tables/table.ts';
import { withAuditBit } from '../../src/tables/tables.ts';
import { tagEntry } from '../access/tagging.ts';
import { defineCommand, param } from '../core/declare.ts';
import { type Field, Listing } from '../core/listing.ts';
import { choice, commaList, path, text } from '../core/types.ts';
import { CREATE_ORDERS, changeFrom, tableParams, tablePath } from './params.ts';
import { aboutRows, type Inspected } from './row-facts.ts';

export const tableCreate = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'create'],
  summary: 'Create a table',
  params: {
    path: tablePath,
    tabletype: param(choice('binary', 'json'), 'The type of table; binary by default, as on a cluster'),
    copymetafrom: param(path, 'A table to copy the type and metadata from'),
    copymetatype: param(commaList(choice('all', 'cfs', 'aces', 'splits', 'attrs')), 'What to copy; all by default'),
    splits: param(
      text('key,...'),
      'Start a region at each of these keys; a byte is \\xNN, and a BINARY _id {"$binary":"..."}',
    ),
    ...tableParams,
  },
  examples: [
    [CREATE_ORDERS],
    [`${CREATE_ORDERS} -splits g,n,t`],
    [CREATE_ORDERS, 'table create -path /apps/archive -copymetafrom /apps/orders'],
  ],
  run(args, { cluster }) {
    const { tables } = cluster;
    const { copymetafrom, copymetatype, tabletype, splits } = args;
    if (copymetatype && !copymetafrom)
      throw invalid('-copymetatype needs -copymetafrom', 'name the table to copy from');
    const original = copymetafrom === undefined ? undefined : tables.require(copymetafrom);
    const model = original?.read().definition;
    if (model && tabletype && tabletype !== model.type) {
      throw invalid(`${copymetafrom} is a ${model.type} table, not a ${tabletype} one`, 'leave -tabletype out');
    }
    const copied = (part: string): typeof model =>
      !copymetatype || copymetatype.some((named) => named === 'all' || named === part) ? model : undefined;
    const { attributes, aces } = changeFrom(args);
    const type = model?.type ?? tabletype ?? 'binary';
    tables.create(args.path, {
      type,
      isAudited: args.audit,
      splits:
        splits === undefined
          ? original && copied('splits') && splitsOf(original)
          : within('-splits', () => parseSplits(splits, type)),
      attributes: { ...copied('attrs')?.attributes, ...attributes },
      aces: { ...copied('aces')?.aces, ...aces },
      families: copied('cfs')?.families,
      tags: args.securitypolicy ?? (original && copied('aces') && tagsOf(original.node.inode)),
    });
  },
});

export const tableEdit = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'edit'],
  summary: "Change a table's attributes and permissions",
  details: 'Turning -insertionorder off sorts the keys of every stored document.',
  params: { path: tablePath, ...tableParams },
  examples: [[CREATE_ORDERS, 'table edit -path /apps/orders -insertionorder true -defaultreadperm p']],
  run(args, { cluster }) {
    const { path, securitypolicy: tags } = args;
    const table = cluster.tables.require(path);
    ifRefused(table.audit('DB_TABLEMODIFY'), () =>
      table.write(() => {
        if (tags) tagEntry(cluster, table.node, () => tags);
        cluster.tables.edit(path, changeFrom(args));
        withAuditBit(cluster.namespace, table.node, args.audit);
      }),
    );
  },
});

export const tableDelete = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'delete'],
  summary: 'Delete a table, with all its data',
  params: { path: tablePath },
  examples: [[CREATE_ORDERS, 'table delete -path /apps/orders']],
  run: (args, { cluster }) => cluster.tables.remove(args.path),
});

interface TableItem extends TableRecord, Inspected {
  readonly table: Table;
}

function attribute(name: keyof TableAttributes): Field<TableItem> {
  return { name, get: ({ definition }) => definition.attributes[name] };
}

const tableListing = new Listing<TableItem>([
  { name: 'path', get: ({ table }) => table.path },
  { name: 'numregions', get: ({ table, ino }) => countRegions(table.volume.db, ino) },
  ...aboutRows<TableItem>(
    { name: 'totallogicalsize', get: ({ bytes }) => bytes },
    { name: 'totalphysicalsize', get: (item) => physicalBytes(item.table.volume.db, contentRows(item)) },
    { name: 'totalcopypendingsize', get: () => 0 },
    { name: 'totalrows', get: ({ rowCount }) => rowCount },
  ),
  // A table is one B-tree, which neither spills nor has segments.
  { name: 'totalnumberofspills', get: () => 0 },
  { name: 'totalnumberofsegments', get: () => 0 },
  attribute('autosplit'),
  attribute('bulkload'),
  { name: 'insertionorder', get: ({ definition }) => definition.attributes.insertionorder || undefined },
  { name: 'tabletype', get: ({ definition }) => definition.type },
  attribute('regionsizemb'),
  { name: 'audit', get: ({ table }) => table.node.inode.audited === 1 },
  attribute('metricsinterval'),
  attribute('deletettl'),
  { name: 'maxvalueszinmemindex', get: () => 100 },
  ...[...new Set([...aceNamesOf('json'), ...aceNamesOf('binary')])].map(
    (name): Field<TableItem> => ({ name, get: ({ definition }) => definition.aces[name] }),
  ),
  { name: 'securitypolicy', get: ({ table }) => table.node.inode.tags ?? undefined },
  { name: 'uuid', get: ({ uuid }) => uuid },
]);

export const tableInfo = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'info'],
  summary: "Show a table's size, attributes and permissions",
  params: { path: tablePath, ...tableListing.infoParams },
  examples: [[CREATE_ORDERS, 'table info -path /apps/orders -json']],
  run(args, { cluster }) {
    const table = cluster.tables.require(args.path);
    const { record, showsRows } = inspectTable(table);
    return tableListing.show([{ ...record, table, showsRows }], args);
  },
});
