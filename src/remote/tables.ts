// Creates and describes the tables of a profile's cluster, in the terms of a local table.
import { Errno, hasId, MaprError } from '../base/errors.ts';
import { quote } from '../base/text.ts';
import type { IndexDefinition } from '../datasets/documents/indexes/definition.ts';
import { parseIncludedFields, parseIndexedFields } from '../datasets/documents/indexes/field-list.ts';
import { type Family, FOREVER } from '../datasets/table/definition.ts';
import { parseFieldPath } from '../ojai/field-path.ts';
import type { AdminRow } from './admin.ts';
import type { Remote } from './remote.ts';

export type FamilyFacts = Pick<Family, 'cfname' | 'path' | 'inmemory' | 'ttl'> & { readonly compression: string };

export interface TableFacts {
  readonly type: string;
  /** Both are missing for a user who may not read the table. */
  readonly rowCount?: number;
  readonly bytes?: number;
  readonly attributes: Readonly<Record<string, string | number | boolean>>;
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

/** Only the Admin REST API can make a table that keeps the order of keys. */
export function createTable({ admin, gateway }: Remote, path: string, keepsKeyOrder: boolean): Promise<void> {
  if (!keepsKeyOrder) return gateway.create(path);
  return admin.change(['table', 'create'], { path, tabletype: 'json', insertionorder: 'true' });
}

/** A gateway refuses to read a binary table, which exists all the same. */
export async function tableExists({ admin, gateway, profile }: Remote, path: string): Promise<boolean> {
  try {
    return await gateway.exists(path);
  } catch (error) {
    if (!profile.adminUrl || !hasId(error, Errno.invalid, Errno.notSupported, Errno.busy)) throw error;
    return !(await admin.call('GET', ['table', 'info'], Object.entries({ path }))).hasFailed;
  }
}

/** A gateway takes an index only as a hint, and ignores one that it lacks. */
export async function requireIndex({ admin, profile }: Remote, path: string, name: string): Promise<void> {
  if (!profile.adminUrl) return;
  const rows = await admin.read(['table', 'index', 'list'], { path });
  if (rows.some(({ indexName }) => indexName === name)) return;
  throw new MaprError(Errno.notFound, `No such index: ${quote(name)}`, {
    place: path,
    hint: `indexlist shows those that it has on ${profile.name}`,
  });
}
