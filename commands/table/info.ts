import { defineCommand } from '../../src/core/command.ts';
import { type Field, Listing } from '../../src/core/listing.ts';
import { aceNamesOf, type TableAttributes } from '../../src/datasets/table/definition.ts';
import { contentRows, physicalBytes, type TableRecord } from '../../src/datasets/table/records.ts';
import { countRegions } from '../../src/datasets/table/regions/records.ts';
import { inspectTable } from '../../src/datasets/table/row-rights.ts';
import type { Table } from '../../src/datasets/table/table.ts';
import { aboutRows, CREATE_ORDERS, type Inspected, tablePath } from './shared/params.ts';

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
  readOnly: true,
  params: { path: tablePath, ...tableListing.infoParams },
  examples: [[CREATE_ORDERS, 'table info -path /apps/orders -json']],
  run(args, { cluster }) {
    const table = cluster.tables.require(args.path);
    const { record, showsRows } = inspectTable(table);
    return tableListing.show([{ ...record, table, showsRows }], args);
  },
});
