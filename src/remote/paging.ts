import { Errno, MaprError } from '../base/errors.ts';
import { inBatches } from '../base/iterate.ts';
import { type Document, parseDocument } from '../ojai/document.ts';
import { type FieldPath, isIdPath } from '../ojai/field-path.ts';
import { JsonReader } from '../ojai/json-reader.ts';
import { writeJson } from '../ojai/json-writer.ts';
import { valuesEqual } from '../ojai/order.ts';
import { project } from '../ojai/projection.ts';
import type { SortField } from '../ojai/query.ts';
import type { Value } from '../ojai/value.ts';
import type { GatewayLink } from './gateway-link.ts';
import { IdCursor } from './id-cursor.ts';
import { parametersOf, type RemoteQuery, tableRoute } from './remote-query.ts';
import { MOST_ANSWER_BYTES, recordIn } from './service.ts';
import { Sorter } from './sorter.ts';
import { UnreadableDocuments } from './unreadable.ts';

// A gateway cuts a result at a limit that it does not tell, and does not say when it has. So a short page proves
// nothing, and only an empty one ends a result.

/** A cluster refuses to sort more than this without an index. */
const PAGE_DOCUMENTS = 5000;
const PAGE_CHARACTERS = 4 << 20;
const ID: FieldPath = ['_id'];

type Convert<T> = (document: Document) => T;

/** A table that is being read. */
interface Source {
  readonly link: GatewayLink;
  readonly table: string;
  readonly unreadable: UnreadableDocuments;
}

interface Page<T> {
  /** One for each id; undefined for a document that cannot be read. */
  readonly items: (T | undefined)[];
  readonly ids: (Value | undefined)[];
  readonly characters: number;
  readonly isCut: boolean;
}

function readable<T>(items: readonly (T | undefined)[]): T[] {
  return items.filter((item) => item !== undefined);
}

async function fetchPage<T>(
  { link, table, unreadable }: Source,
  query: RemoteQuery,
  convert: Convert<T>,
): Promise<Page<T>> {
  const reply = await link.require({ method: 'GET', path: tableRoute(table), parameters: parametersOf(query) });
  const { text, isCut } = reply;
  const start = /^\s*\{\s*"DocumentStream"\s*:\s*\[/.exec(text);
  if (!start) throw link.unexpected(reply);
  const reader = new JsonReader(text, { isStored: true });
  reader.at = start[0].length;
  const items: (T | undefined)[] = [];
  const ids: (Value | undefined)[] = [];
  while (reader.peek() !== ']'.charCodeAt(0)) {
    let document: Document | undefined;
    let id: Value | undefined;
    try {
      if (items.length > 0 && text[reader.at++] !== ',') throw reader.unexpected('"," or "]"');
      ({ document, id } = unreadable.readNext(reader));
    } catch (error) {
      if (!(error instanceof MaprError)) throw error;
      if (isCut && items.length > 0) break;
      const cause = isCut ? `a document is over ${MOST_ANSWER_BYTES >> 20} MB` : error.message;
      throw link.failure(Errno.io, `the answer cannot be read: ${cause}`, "check the server's log");
    }
    ids.push(id);
    items.push(document && convert(document));
  }
  return { items, ids, characters: text.length, isCut };
}

/** Each page starts after the last id of the one before, so that writes in between can shift nothing. */
async function* pagesById<T>(
  source: Source,
  query: RemoteQuery,
  convert: Convert<T>,
  descending = false,
): AsyncGenerator<T[]> {
  const cursor = new IdCursor(query, descending, (fault) =>
    source.link.failure(Errno.io, `the gateway does not page by _id: ${fault}`, "check the server's log"),
  );
  let size = PAGE_DOCUMENTS;
  for (let left = query.limit ?? Infinity; left > 0 && !cursor.isAtEnd; ) {
    const { items, ids, characters } = await fetchPage(source, cursor.next(Math.min(size, left)), convert);
    const fresh = items.slice(cursor.pass(ids)).slice(0, left);
    if (fresh.length === 0) continue;
    yield readable(fresh);
    left -= fresh.length;
    size = Math.min(PAGE_DOCUMENTS, Math.ceil((items.length * PAGE_CHARACTERS) / characters));
  }
}

/** Asks for the last document again with what follows it, since a delete meanwhile would move that into its place. */
async function endsResult(source: Source, query: RemoteQuery, { ids }: Page<unknown>): Promise<boolean> {
  const again = ids.length > 1 ? 1 : 0;
  const offset = (query.offset ?? 0) + ids.length - again;
  const rest = await fetchPage(source, { ...query, offset, limit: again + 1 }, () => 0);
  return !rest.isCut && rest.ids.length === again && rest.ids.every((id = null) => valuesEqual(id, ids.at(-1)));
}

/** The gateway sorts a result that fits in one page. A longer one is read by id and sorted here. */
async function* sortedPages<T>(
  source: Source,
  query: RemoteQuery & { readonly orderBy: readonly SortField[] },
  convert: Convert<T>,
): AsyncGenerator<T[]> {
  const { select, orderBy, offset = 0, limit = Infinity } = query;
  if (offset < PAGE_DOCUMENTS) {
    const asked = Math.min(limit, PAGE_DOCUMENTS - offset);
    const page = await fetchPage(source, { ...query, limit: asked }, convert);
    const { length } = page.items;
    if (length === 0 || length >= limit || (length < asked && (await endsResult(source, query, page))))
      return yield readable(page.items);
  }
  const sorter = new Sorter(orderBy);
  try {
    const needed = select && [...select, ...orderBy.map(({ path }) => path.slice(0, 1))];
    const whole = { ...query, select: needed, offset: 0, limit: undefined, forcesIndexOrder: undefined };
    const entryOf = (document: Document) =>
      sorter.entryOf(document, writeJson(select ? project(document, select) : document));
    for await (const entries of pagesById(source, whole, entryOf)) sorter.add(entries);
    for (const page of inBatches(sorter.sorted(offset, limit), PAGE_CHARACTERS, ({ length }) => length))
      yield page.map((json) => convert(parseDocument(json)));
  } finally {
    sorter.close();
  }
}

/** Every match of a query, in batches of bounded size. It fails after the last if any document could not be read. */
export async function* findPages<T>(
  link: GatewayLink,
  table: string,
  query: RemoteQuery,
  convert: Convert<T>,
): AsyncGenerator<T[]> {
  const { select, orderBy = [], limit, id } = query;
  const hidesId = select !== undefined && !select.some(isIdPath);
  const withId = { ...query, select: hidesId ? [ID, ...select] : select };
  const shown = (document: Document): T => {
    if (hidesId) document.delete('_id');
    return convert(document);
  };
  const [first] = orderBy;
  const source = { link, table, unreadable: new UnreadableDocuments() };
  if (limit === 0) return void (await fetchPage(source, { ...query, limit: 1 }, () => 0));
  if (id !== undefined) yield readable((await fetchPage(source, { ...query, limit: 1 }, convert)).items);
  else if (!first || isIdPath(first.path)) yield* pagesById(source, withId, shown, first?.descending);
  else yield* sortedPages(source, { ...withId, orderBy }, shown);
  const { summary } = source.unreadable;
  if (summary)
    throw link.failure(
      Errno.outOfRange,
      `${table}: ${summary}`,
      'mend the value there, or leave its field or document out',
    );
}

export async function queryPlan(link: GatewayLink, table: string, query: RemoteQuery): Promise<string> {
  const parameters = [...parametersOf(query), ['getPlan', 'true'] as const];
  const reply = await link.require({ method: 'GET', path: tableRoute(table), parameters });
  if (reply.isCut) throw link.failure(Errno.tooBig, 'the plan comes with too many documents', 'add --limit');
  const body = recordIn(reply.text);
  const holders: unknown[] = [body, ...(Array.isArray(body.DocumentStream) ? body.DocumentStream.slice(-1) : [])];
  const plan = holders.map((holder) => (holder as { QueryPlan?: unknown } | null)?.QueryPlan).find(Boolean);
  if (plan) return JSON.stringify({ QueryPlan: plan });
  throw link.unexpected(reply, 'with no QueryPlan');
}
