import { Errno, hasId, MaprError } from '../../../src/base/errors.ts';
import { quote } from '../../../src/base/text.ts';
import type { RemoteContext } from '../../../src/core/remote-context.ts';
import type { DocumentQuery } from '../../../src/datasets/documents/reader.ts';
import { idOfKey, parseDocument } from '../../../src/ojai/document.ts';
import { parseExpression } from '../../../src/ojai/expression.ts';
import { writeJson } from '../../../src/ojai/json-writer.ts';
import { isMap, type Value } from '../../../src/ojai/value.ts';
import type { Remote } from '../../../src/remote/remote.ts';
import type { RemoteQuery } from '../../../src/remote/remote-query.ts';
import { requireNoneHidden } from './hidden-fields.ts';

// What dbshell's commands share when they go to a gateway.

/** A condition or a mutation that was given and has been checked, as compact JSON. */
export function expressionOf({ typed }: RemoteContext, name: 'where' | 'mutation'): string | undefined {
  const [text] = typed.get(name) ?? [];
  return text && writeJson(parseExpression(text));
}

function conditionOf(context: RemoteContext): string | undefined {
  const query = parseExpression(context.typed.get('query')?.[0] ?? '{}');
  const where = isMap(query) ? query.get('$where') : undefined;
  return where === undefined ? expressionOf(context, 'where') : writeJson(where);
}

/** A gateway takes an index only as a hint, and ignores one that it lacks. */
async function requireIndex({ admin, profile }: Remote, path: string, name: string): Promise<void> {
  if (!profile.adminUrl) return;
  const rows = await admin.read(['table', 'index', 'list'], { path });
  if (rows.some(({ indexName }) => indexName === name)) return;
  throw new MaprError(Errno.notFound, `No such index: ${quote(name)}`, {
    place: path,
    hint: `indexlist shows those that it has on ${profile.name}`,
  });
}

export async function remoteQueryOf(
  { table, id }: { readonly table: string; readonly id?: Value },
  { fromKey, toKey, index, ...query }: DocumentQuery,
  context: RemoteContext,
): Promise<RemoteQuery> {
  if (index !== undefined) await requireIndex(context.remote, table, index);
  return {
    ...query,
    id,
    where: conditionOf(context),
    fromId: fromKey && idOfKey(fromKey),
    toId: toKey && idOfKey(toKey),
    hintedIndexes: index === undefined ? query.hintedIndexes : [index],
  };
}

/** For a copy or a backup, which must not lack the fields that the user may not read. */
export async function* pagesOf(
  remote: Remote,
  table: string,
  query: RemoteQuery,
  warn: (text: string) => void,
): AsyncGenerator<string[]> {
  await requireNoneHidden(remote, table, query.select, warn);
  yield* remote.gateway.findPages(table, query);
}

/** What the user may read. Documents with nothing but ids are the one sign that a gateway has left something out. */
export async function* maskedPagesOf(
  { gateway, profile }: Remote,
  table: string,
  query: RemoteQuery,
  warn: (text: string) => void,
): AsyncGenerator<string[]> {
  let isChecked = query.select !== undefined;
  for await (const page of gateway.findPages(table, query)) {
    if (!isChecked && page.length > 1 && page.every((json) => parseDocument(json).size === 1))
      warn(`the documents of ${table} come with only their _id; ${profile.user} may lack the right to read the rest`);
    isChecked = true;
    yield page;
  }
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
