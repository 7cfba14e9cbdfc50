// Samples the documents of JSON tables, so that a GraphQL schema can be inferred from them.
import { Errno, hasId } from '../../../base/errors.ts';
import type { Cluster } from '../../../cluster/cluster.ts';
import { Documents } from '../../../datasets/documents/documents.ts';
import { maySeeRows } from '../../../datasets/table/row-rights.ts';
import { Table } from '../../../datasets/table/table.ts';
import { parseDocument } from '../../../ojai/document.ts';
import { expandGlob } from '../../../storage/files/glob.ts';
import { isDirectory, type Node } from '../../../storage/files/node.ts';
import { Seen } from '../seen.ts';

export const DEFAULT_TABLES = ['/apps'];
export const SAMPLED_DOCUMENTS = 1000;
const SAMPLED_BYTES = 4 << 20;

export interface Sample {
  readonly path: string;
  readonly seen: Seen;
}

/** Silently skips a table that the caller may not read, or that is being loaded or deleted. */
function ifOpen<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch (error) {
    if (hasId(error, Errno.accessDenied, Errno.notPermitted, Errno.busy, Errno.notFound)) return [];
    throw error;
  }
}

function* tablesAt({ namespace }: Cluster, pattern: string): Generator<Node> {
  for (const top of ifOpen(() => expandGlob(namespace, pattern))) {
    const nodes = isDirectory(top) ? namespace.walk(top, { report() {} }) : [top];
    for (const node of nodes) if (node.inode.kind === 'table') yield node;
  }
}

function sampleOf(table: Table): Sample[] {
  const { definition } = table.read();
  if (definition.type !== 'json') return [];
  if (!maySeeRows(table)) return [];
  const seen = new Seen();
  let bytes = 0;
  for (const json of new Documents(table).find({ limit: SAMPLED_DOCUMENTS })) {
    seen.add(parseDocument(json));
    bytes += json.length;
    if (bytes > SAMPLED_BYTES) break;
  }
  return [{ path: table.path, seen }];
}

/** Looks at the JSON tables that the patterns name, and at those below each directory, as the caller may read them. */
export function sampleTables(cluster: Cluster, patterns: readonly string[]): Sample[] {
  const nodes = new Map(patterns.flatMap((each) => [...tablesAt(cluster, each)]).map((node) => [node.path, node]));
  return [...nodes.values()].flatMap((node) => ifOpen(() => sampleOf(new Table(node, cluster.caller))));
}
