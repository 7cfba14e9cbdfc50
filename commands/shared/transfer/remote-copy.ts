import { Errno, hasId, invalid, notSupported } from '../../../src/base/errors.ts';
import { mapEach } from '../../../src/base/iterate.ts';
import { quote } from '../../../src/base/text.ts';
import type { ParamType } from '../../../src/core/command.ts';
import type { Context } from '../../../src/core/context.ts';
import { loadDocuments } from '../../../src/datasets/documents/load.ts';
import { type DocumentQuery, DocumentReader } from '../../../src/datasets/documents/reader.ts';
import { batchOf } from '../../../src/datasets/documents/staging.ts';
import { encodeDocument, idOfKey, parseDocument } from '../../../src/ojai/document.ts';
import { PROFILE_NAME } from '../../../src/remote/profile.ts';
import type { Remote } from '../../../src/remote/remote.ts';
import { warnOfArrayParts } from '../../../src/services/transfer/copy.ts';
import { haveSameFamilies } from '../../../src/services/transfer/diff.ts';
import { resolvePath } from '../../../src/storage/files/paths.ts';
import { pagesOf } from '../remote/documents.ts';
import { type Batches, batchesOf, upload } from '../remote/load.ts';
import { describeTable, type TableFacts } from '../remote/tables.ts';
import { familiesDiffer } from './utility-parts.ts';

/** A table, on the cluster of the named profile or else of the active one. */
export interface TableAddress {
  readonly profile?: string;
  readonly path: string;
}

/** `/apps/t`, `prod:/apps/t` or `local:/apps/t`. */
export const tableAddress: ParamType<TableAddress> = {
  placeholder: '[profile:]path',
  completes: 'path',
  parse(typed, { workingDirectory }) {
    const [, profile = '', path = ''] = /^([^/:]+):(.*)$/s.exec(typed) ?? [];
    if (!PROFILE_NAME.test(profile) || /^(maprfs|file)$/.test(profile) || path.startsWith('//'))
      return { path: resolvePath(typed, workingDirectory) };
    if (path.startsWith('/')) return { profile, path: resolvePath(path, '/') };
    throw invalid(
      `${quote(typed)} could be a table here or on the profile ${profile}`,
      `write ${profile}:/ and a full path, or put ./ before a name that holds a colon`,
    );
  },
};

export interface End {
  readonly remote: Remote | undefined;
  readonly path: string;
}

export interface Copy {
  readonly from: End;
  readonly to: End;
  readonly query: DocumentQuery;
  readonly comparesFamilies: boolean;
  readonly isBulk: boolean;
}

type Layout = Pick<TableFacts, 'type' | 'families'> & { readonly keepsKeyOrder: boolean };

async function layoutOf({ remote, path }: End, { cluster }: Context): Promise<Layout> {
  const { type, families, attributes } = remote
    ? await describeTable(remote, path)
    : cluster.tables.require(path).read().definition;
  return { type, families, keepsKeyOrder: attributes.insertionorder === true };
}

/** Reading the data takes neither an admin-url nor the rights that it asks for. */
async function knownLayoutOf(end: End, context: Context): Promise<Layout | undefined> {
  if (end.remote && !end.remote.profile.adminUrl) return undefined;
  try {
    return await layoutOf(end, context);
  } catch (error) {
    if (end.remote && hasId(error, Errno.accessDenied, Errno.notPermitted)) return undefined;
    throw error;
  }
}

function read({ from: { remote, path }, query }: Copy, { cluster }: Context): Batches {
  if (!remote) return batchesOf(new DocumentReader(cluster.tables.require(path)).findUnmasked(query));
  const { select, fromKey, toKey } = query;
  const asked = { select, fromId: fromKey && idOfKey(fromKey), toId: toKey && idOfKey(toKey) };
  return pagesOf(remote, path, asked, cluster.caller.warn);
}

/** Copies a JSON table when one end or both are on a profile's cluster. A gateway does not say what it replaced. */
export async function copyAcross(copy: Copy, context: Context): Promise<{ written: number; replaced?: number }> {
  const { from, to, query } = copy;
  const { cluster, host } = context;
  const { warn } = cluster.caller;
  if (
    from.path === to.path &&
    from.remote?.profile.gatewayUrl === to.remote?.profile.gatewayUrl &&
    from.remote &&
    to.remote
  )
    throw invalid('the source and the destination are the same table', 'name another table with -dst');
  const layout = await (copy.comparesFamilies ? layoutOf : knownLayoutOf)(from, context);
  if (layout?.type === 'binary')
    throw notSupported('a binary table cannot be copied through a profile: the gateway serves only JSON tables');
  const isThere = to.remote ? await to.remote.gateway.exists(to.path) : cluster.tables.find(to.path) !== undefined;
  if (isThere) warnOfArrayParts(query, warn);
  if (isThere && layout && copy.comparesFamilies && !haveSameFamilies(layout, await layoutOf(to, context)))
    throw familiesDiffer(from.path, to.path);
  if (!isThere && layout?.families.some(({ path, ttl }) => path.length > 0 || ttl > 0))
    warn(`${to.path} gets the data, but not the column families of ${from.path} or their TTL`);
  const keepsKeyOrder = layout?.keepsKeyOrder ?? false;
  const pages = read(copy, context);
  if (to.remote) {
    const { remote, path } = to;
    const merges = query.select !== undefined;
    return { written: await upload(pages, { remote, path, keepsKeyOrder, merges, onProgress: host.showProgress }) };
  }
  return loadDocuments(cluster.tables, {
    path: to.path,
    ifMissing: { type: 'json', attributes: { insertionorder: keepsKeyOrder } },
    isBulk: copy.isBulk,
    merged: query.select,
    async *batches(isKeptInOrder) {
      let count = 0;
      for await (const page of pages) {
        yield batchOf([...mapEach(page, (json) => encodeDocument(parseDocument(json), isKeptInOrder).json)]);
        count += page.length;
        host.showProgress({ label: `${count} documents fetched` });
      }
    },
  });
}
