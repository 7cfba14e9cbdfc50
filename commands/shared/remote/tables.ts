import type { Row } from '../../../src/core/output.ts';
import type { IndexDefinition } from '../../../src/datasets/documents/indexes/definition.ts';
import { parseIncludedFields, parseIndexedFields } from '../../../src/datasets/documents/indexes/field-list.ts';
import { type Family, FOREVER } from '../../../src/datasets/table/definition.ts';
import { parseFieldPath } from '../../../src/ojai/field-path.ts';
import type { AdminRow } from '../../../src/remote/admin.ts';
import type { Remote } from '../../../src/remote/remote.ts';

// What the Admin REST API tells of a table, in the terms of a local one.

export type FamilyFacts = Pick<Family, 'cfname' | 'path' | 'inmemory' | 'ttl'> & { readonly compression: string };

export interface TableFacts {
  readonly type: string;
  /** Both are missing for a user who may not read the table. */
  readonly rowCount?: number;
  readonly bytes?: number;
  readonly attributes: Row;
  readonly families: readonly FamilyFacts[];
}

function isOn(cell: AdminRow[string] | undefined): boolean {
  return /^(true|1)$/.test(String(cell));
}

export async function describeTable({ admin }: Remote, path: string): Promise<TableFacts> {
  const [info = {}] = await admin.read(['table', 'info'], { path });
  const families = await admin.read(['table', 'cf', 'list'], { path });
  const numbers = ['regionsizemb', 'metricsinterval', 'deletettl'].filter((name) => name in info);
  return {
    type: String(info.tabletype),
    ...('totalrows' in info && { rowCount: Number(info.totalrows), bytes: Number(info.totallogicalsize) }),
    attributes: Object.fromEntries([
      ...['autosplit', 'bulkload', 'insertionorder'].map((name) => [name, isOn(info[name])]),
      ...numbers.map((name) => [name, Number(info[name])]),
    ]),
    families: families.map(({ cfname, jsonfamilypath, compression, inmemory, ttl }) => ({
      cfname: String(cfname),
      path: jsonfamilypath ? parseFieldPath(String(jsonfamilypath)).map(String) : [],
      compression: String(compression),
      inmemory: isOn(inmemory),
      ttl: Number(ttl) % FOREVER || 0,
    })),
  };
}

export async function indexesOf({ admin }: Remote, path: string): Promise<(IndexDefinition & { fid: string })[]> {
  const [info] = await admin.read(['table', 'info'], { path });
  const rows = info?.tabletype === 'json' ? await admin.read(['table', 'index', 'list'], { path }) : [];
  return rows.map(({ indexName, indexFid, indexedFields, includedFields, hashed, numHashPartitions }) => ({
    name: String(indexName),
    fid: String(indexFid),
    fields: parseIndexedFields(String(indexedFields)),
    included: includedFields ? parseIncludedFields(String(includedFields)) : [],
    partitions: isOn(hashed) ? Number(numHashPartitions) : 0,
  }));
}
