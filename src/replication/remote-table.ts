import { StringDecoder } from 'node:string_decoder';
import { sliceOf } from '../base/iterate.ts';
import type { Cluster } from '../cluster/cluster.ts';
import { type FieldPath, formatFieldPath, parseFieldPath } from '../ojai/field-path.ts';
import type { TableDefinition } from '../tables/definition.ts';
import { linesAsBytes } from '../transfer/export.ts';
import { placeOf } from './dataset.ts';
import { GatewayClient } from './gateway/client.ts';
import { Tickets } from './gateway/tickets.ts';

interface ScanRequest {
  readonly path: string;
  readonly select: readonly string[] | undefined;
}

/** A table in another home, for comparing a replica with its source. */
export interface RemoteTable {
  readonly definition: TableDefinition;
  /** In the order of their keys. */
  lines(): Iterable<string>;
  close(): void;
}

/** The table's definition, and then its documents, one a line. */
export function* scanTable(cluster: Cluster, { path, select }: ScanRequest): Generator<Buffer> {
  const documents = cluster.documents(path);
  const lines = documents.findUnmasked({ select: select?.map(parseFieldPath) });
  yield Buffer.from(`${JSON.stringify(documents.table.read().definition)}\n`);
  yield* linesAsBytes(lines);
}

function* linesIn(pieces: Iterable<Buffer>): Generator<string> {
  const decoder = new StringDecoder();
  let rest = '';
  for (const piece of pieces) {
    const lines = decoder.write(piece).split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    yield* lines;
  }
}

/** Undefined for a path in this home. */
export async function fetchTable(
  cluster: Cluster,
  typed: string,
  select: readonly FieldPath[] | undefined,
): Promise<RemoteTable | undefined> {
  const { cluster: name, path } = placeOf(typed, cluster);
  if (cluster.clusters.has(name)) return undefined;
  new Tickets(cluster.volumes).requireUsable(cluster.caller, name, cluster.clusters.names());
  const spool = await new GatewayClient(cluster, name).download('scan', { path, select: select?.map(formatFieldPath) });
  const [heading = ''] = linesIn(spool.read());
  const lines = (): Iterable<string> => sliceOf(linesIn(spool.read()), 1, Number.POSITIVE_INFINITY);
  return { definition: JSON.parse(heading) as TableDefinition, lines, close: spool.close };
}
