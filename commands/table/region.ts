import { hostname } from 'node:os';
import { once } from '../../src/base/lazy.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { Listing } from '../../src/core/listing.ts';
import { matching, text } from '../../src/core/param-types.ts';
import { countMarkedRows } from '../../src/datasets/cells/markers.ts';
import { listIndexes, partitionSizes, requireIndex } from '../../src/datasets/documents/indexes/manage.ts';
import { indexRows } from '../../src/datasets/documents/indexes/records.ts';
import { contentRows, physicalBytes, type Size, type TableRecord } from '../../src/datasets/table/records.ts';
import { formatKey, keysOf } from '../../src/datasets/table/regions/keys.ts';
import { listRegions, mergeWithNext, packRegions, splitRegionAt } from '../../src/datasets/table/regions/manage.ts';
import { inspectTable } from '../../src/datasets/table/row-rights.ts';
import type { Table } from '../../src/datasets/table/table.ts';
import { fidOf } from '../../src/storage/files/fid.ts';
import { PORTS } from '../../src/storage/node/machine.ts';
import { IMPORT_SAMPLE } from '../shared/dbshell/params.ts';
import { aboutRows, type Inspected, tablePath } from './shared/params.ts';

const CREATE_SPLIT = 'table create -path /apps/orders -tabletype json -splits g,n,t';

interface RegionItem extends Size {
  readonly fid: string;
  readonly startKey: string | undefined;
  readonly endKey: string | undefined;
  physicalBytes(): number;
  markedRows?(): number;
}

/** Regions share one B-tree, so each is given its share of the pages. */
function withPages(table: Table, rows: { name: string }, allBytes: number): (region: Size) => () => number {
  const pages = once(() => physicalBytes(table.volume.db, rows));
  return ({ bytes }) =>
    () =>
      bytes === 0 ? 0 : Math.round((pages() * bytes) / allBytes);
}

function regionsOfTable(table: Table, record: TableRecord): RegionItem[] {
  const share = withPages(table, contentRows(record), record.bytes);
  const keyText = (key: Buffer | null): string | undefined =>
    key?.length ? formatKey(key, record.definition.type) : undefined;
  return listRegions(table).map((region) => ({
    ...region,
    fid: fidOf(table.volume.id, region.number),
    startKey: keyText(region.start),
    endKey: keyText(region.end),
    physicalBytes: share(region),
    markedRows: () => countMarkedRows(table.volume.db, record, keysOf(region), table.volume.timeFor(table.caller)),
  }));
}

/** An index has a region for each partition, whose keys start with its number in two bytes. */
function regionsOfIndex(table: Table, name: string): RegionItem[] {
  const index = requireIndex(table, listIndexes(table), name);
  const share = withPages(table, indexRows(index), index.bytes);
  const keyText = (partition: number): string | undefined =>
    partition > 0 && partition < index.partitions
      ? formatKey(Buffer.of(partition >> 8, partition), 'binary')
      : undefined;
  return partitionSizes(table, index).map((size, partition) => ({
    ...size,
    fid: fidOf(table.volume.id, index.number),
    startKey: keyText(partition),
    endKey: keyText(partition + 1),
    physicalBytes: share(size),
  }));
}

type ShownRegion = RegionItem & Inspected;

const regionListing = new Listing<ShownRegion>(
  [
    { name: 'primarymfs', short: 'pn', get: () => `${hostname()}:${PORTS.fileserver}` },
    { name: 'secondarymfs', short: 'sn', get: () => '' },
    ...aboutRows<ShownRegion>(
      { name: 'startkey', short: 'sk', get: ({ startKey }) => startKey ?? '-INFINITY' },
      { name: 'endkey', short: 'ek', get: ({ endKey }) => endKey ?? 'INFINITY' },
    ),
    { name: 'lastheartbeat', short: 'lhb', isNumeric: true, get: () => 0 },
    { name: 'fid', get: ({ fid }) => fid },
    ...aboutRows<ShownRegion>(
      { name: 'logicalsize', short: 'ls', isNumeric: true, get: ({ bytes }) => bytes },
      { name: 'physicalsize', short: 'ps', isNumeric: true, get: (region) => region.physicalBytes() },
      { name: 'numberofrows', short: 'nr', isNumeric: true, get: ({ rowCount }) => rowCount },
      { name: 'numberofrowswithdelete', isNumeric: true, get: (region) => region.markedRows?.() ?? 0 },
    ),
    // A B-tree neither spills nor has segments.
    { name: 'numberofspills', isNumeric: true, get: () => 0 },
    { name: 'numberofsegments', isNumeric: true, get: () => 0 },
  ],
  ['fid', 'startkey', 'endkey', 'numberofrows', 'logicalsize', 'physicalsize'],
);

export const regionList = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'region', 'list'],
  summary: 'List the key ranges that a table is cut into',
  details: 'A region holds its start key and not its end key.',
  readOnly: true,
  params: {
    path: tablePath,
    index: param(text('name', 'index'), 'List the regions of this index instead'),
    ...regionListing.listParams,
  },
  examples: [[CREATE_SPLIT, 'table region list -path /apps/orders -columns startkey,endkey,fid']],
  run(args, { cluster }) {
    const table = cluster.tables.require(args.path);
    const { record, showsRows } = inspectTable(table);
    const regions = args.index === undefined ? regionsOfTable(table, record) : regionsOfIndex(table, args.index);
    return regionListing.show(
      regions.map((region) => ({ ...region, showsRows })),
      args,
    );
  },
});

const FID = /^\d+\.\d+\.\d+$/;
const fid = param(matching('fid', FID, 'a fid that "table region list" shows'), 'The region', { required: true });

function onFirstRegion(verb: string, table: string): string {
  const first = `$(maprlite table region list -path ${table} -columns fid -limit 1 -noheader)`;
  return `! maprlite table region ${verb} -path ${table} -fid ${first}`;
}

export const regionSplit = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'region', 'split'],
  summary: 'Cut a region in two at its middle row',
  params: { path: tablePath, fid },
  examples: [[IMPORT_SAMPLE, onFirstRegion('split', '/apps/customers')]],
  run: (args, { cluster }) => splitRegionAt(cluster.tables.require(args.path), args.fid),
});

export const regionMerge = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'region', 'merge'],
  summary: 'Join a region with the next one',
  params: { path: tablePath, fid },
  examples: [[CREATE_SPLIT, onFirstRegion('merge', '/apps/orders')]],
  run: (args, { cluster }) => mergeWithNext(cluster.tables.require(args.path), args.fid),
});

export const regionPack = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'region', 'pack'],
  summary: 'Delete what has expired, and give free space back to the disk',
  params: {
    path: tablePath,
    fid: param(
      matching('fid|all', /^(\d+\.\d+\.\d+|all)$/i, 'all, or a fid that "table region list" shows'),
      'The region',
      { required: true },
    ),
  },
  examples: [[CREATE_SPLIT, 'table region pack -path /apps/orders -fid all']],
  run: (args, { cluster }) => packRegions(cluster.tables.require(args.path), FID.test(args.fid) ? args.fid : undefined),
});
