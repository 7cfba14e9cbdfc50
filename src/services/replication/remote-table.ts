import { StringDecoder } from 'node:string_decoder';
import { mapEach } from '../../base/iterate.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import type { Cell, ColumnChoice } from '../../datasets/cells/cell.ts';
import { packChange, unpackChanges } from '../../datasets/cells/changes.ts';
import { ALL_VERSIONS, type CellQuery, type FoundRow } from '../../datasets/cells/scan.ts';
import type { TableDefinition } from '../../datasets/table/definition.ts';
import type { Scratch } from '../../formats/scratch.ts';
import { type FieldPath, formatFieldPath, parseFieldPath } from '../../ojai/field-path.ts';
import type { Guard } from '../../storage/files/guards.ts';
import { guardsOf } from '../transfer/copy-rights.ts';
import { linesAsBytes } from '../transfer/export.ts';
import { placeOf } from './dataset.ts';
import { GatewayClient } from './gateway/client.ts';
import { Tickets } from './gateway/tickets.ts';

interface DocumentsRequest {
  readonly path: string;
  readonly select: readonly string[] | undefined;
}

interface RowsRequest {
  readonly path: string;
  readonly columns: readonly ColumnChoice[] | undefined;
  /** Null is all. */
  readonly versions: number | null;
  readonly timeRange: readonly [string, string] | undefined;
}

/** Reads in the order of the keys, as often as it is called. */
type Scan<T> = () => Iterable<T>;

/** A table of this home or of another, for comparing a replica with its source. */
export interface ComparableTable {
  readonly definition: TableDefinition;
  readonly guards: readonly Guard[];
  documents(select: readonly FieldPath[] | undefined): Promise<Scan<string>>;
  rows(query: Pick<CellQuery, 'columns' | 'versions' | 'timeRange'>): Promise<Scan<FoundRow>>;
  close(): void;
}

export function describeTable({ tables }: Cluster, { path }: { readonly path: string }): TableDefinition {
  return tables.require(path).read().definition;
}

/** One document a line. */
export function* scanDocuments(cluster: Cluster, { path, select }: DocumentsRequest): Generator<Buffer> {
  yield* linesAsBytes(cluster.documents(path).findUnmasked({ select: select?.map(parseFieldPath) }));
}

/** One row a line. */
export function* scanRows(cluster: Cluster, { path, columns, versions, timeRange }: RowsRequest): Generator<Buffer> {
  const rows = cluster.cells(path).scanUnmasked({
    columns,
    versions: versions ?? ALL_VERSIONS.versions,
    timeRange: timeRange && [BigInt(timeRange[0]), BigInt(timeRange[1])],
  });
  yield* linesAsBytes(mapEach(rows, ({ cells }) => cells.map((cell) => packChange({ ...cell, kind: 'Put' })).join()));
}

function rowOf(line: string): FoundRow {
  const cells = unpackChanges(line) as Cell[];
  return { key: cells[0]?.row ?? '', cells };
}

function* linesIn(chunks: Iterable<Buffer>): Generator<string> {
  const decoder = new StringDecoder();
  let rest = '';
  for (const chunk of chunks) {
    const lines = decoder.write(chunk).split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    yield* lines;
  }
}

async function remoteTable(client: GatewayClient, path: string): Promise<ComparableTable> {
  const spools: Scratch[] = [];
  const fetch = async (operation: string, request: DocumentsRequest | RowsRequest): Promise<Scan<string>> => {
    const spool = await client.download(operation, request);
    spools.push(spool);
    return () => linesIn(spool.read());
  };
  return {
    definition: await client.call('describeTable', { path }),
    // Its guards are not known here, so it counts as private.
    guards: ['the rules of another home'],
    documents: (select) => fetch('scanDocuments', { path, select: select?.map(formatFieldPath) }),
    async rows({ columns, versions = 1, timeRange: times }) {
      const lines = await fetch('scanRows', {
        path,
        columns,
        versions: Number.isFinite(versions) ? versions : null,
        timeRange: times && [String(times[0]), String(times[1])],
      });
      return () => mapEach(lines(), rowOf);
    },
    close() {
      for (const spool of spools) spool.close();
    },
  };
}

export async function comparable(cluster: Cluster, typed: string): Promise<ComparableTable> {
  const { cluster: name, path } = placeOf(typed, cluster);
  if (!cluster.clusters.has(name)) {
    new Tickets(cluster.volumes).requireUsable(cluster.caller, name, cluster.clusters.names());
    return remoteTable(new GatewayClient(cluster, name), path);
  }
  return {
    definition: describeTable(cluster, { path: typed }),
    guards: guardsOf(cluster.caller, cluster.tables.require(typed).node),
    documents: async (select) => () => cluster.documents(typed).findUnmasked({ select }),
    rows: async (query) => () => cluster.cells(typed).scanUnmasked(query),
    close() {},
  };
}
