import { Errno, invalid, MaprError, within } from '../base/errors.ts';
import type { PutMode } from '../datasets/documents/documents.ts';
import { fieldNamesOf, SAMPLE_QUERIES } from '../datasets/documents/field-names.ts';
import { refuseUnknownField, testsToVerify } from '../datasets/documents/unknown-fields.ts';
import { holds } from '../ojai/condition.ts';
import { readCondition } from '../ojai/condition-reader.ts';
import { type Document, describeId, parseDocument, rowKey } from '../ojai/document.ts';
import { parseExpression } from '../ojai/expression.ts';
import { type FieldPath, formatFieldPath } from '../ojai/field-path.ts';
import { writeJson } from '../ojai/json-writer.ts';
import type { Mutation } from '../ojai/mutation.ts';
import { readMutation } from '../ojai/mutation-reader.ts';
import { isMap, type Value, type ValueMap } from '../ojai/value.ts';
import { detailsOf, GatewayLink, isSuccess } from './gateway-link.ts';
import { findPages, queryPlan } from './paging.ts';
import { inParallel } from './parallel.ts';
import { allOfTexts, documentRoute, type RemoteQuery, readsAsBinary, tableRoute } from './remote-query.ts';
import type { Access, Call } from './service.ts';

const ONLY_ID: readonly FieldPath[] = [['_id']];
const PARALLEL_WRITES = 8;
const BROKEN_BINARY_ID = '{"$binary":0}';

/** A gateway takes the empty condition for none, and would then create a missing document. */
function onStored(condition: string | undefined): string | undefined {
  return condition && (allOfTexts(condition) ?? '{"$exists":"_id"}');
}

function mergingMutation(document: Document): string | undefined {
  const operators: ValueMap = new Map();
  for (const [name, value] of document) {
    if (name === '_id') continue;
    const operator = isMap(value) ? '$merge' : '$put';
    const earlier = (operators.get(operator) ?? []) as Value[];
    operators.set(operator, [...earlier, new Map([[formatFieldPath([name]), value]])]);
  }
  return operators.size > 0 ? writeJson(operators) : undefined;
}

/**
 * A client of the Data Access Gateway's REST API. Documents, conditions and mutations are JSON text with OJAI's tags.
 * A write whose condition is unmet returns false.
 */
export class Gateway {
  readonly link: GatewayLink;
  private namesBinaryIds = false;

  constructor(access: Access) {
    this.link = new GatewayLink(access);
  }

  async create(table: string): Promise<void> {
    await this.link.require({ method: 'PUT', path: tableRoute(table) });
  }

  async drop(table: string): Promise<void> {
    await this.link.require({ method: 'DELETE', path: tableRoute(table) });
  }

  async exists(table: string): Promise<boolean> {
    const parameters = Object.entries({ fields: '_id', limit: '1' });
    const reply = await this.link.call({ method: 'GET', path: tableRoute(table), parameters });
    if (isSuccess(reply) || reply.status === 404) return isSuccess(reply);
    // A user who may only write is refused by a rule of the table itself, which shows that it is there.
    if (reply.status === 403 && /\b(readperm|readdbace)\b/.test(String(detailsOf(reply).hint))) return true;
    throw this.link.errorOf(reply);
  }

  /** Mode `insert` fails if the id is taken, and `replace` if it is not. With a condition, the id must be taken. */
  async put(
    table: string,
    document: string,
    { mode, condition }: { mode?: PutMode | undefined; condition?: string | undefined } = {},
  ): Promise<boolean> {
    if (condition === undefined) return this.putAll(table, [document], mode).then(() => true);
    const id = parseDocument(document).get('_id') ?? null;
    const parameters = Object.entries({ mode, condition: onStored(condition) });
    return this.writeOne(table, id, { method: 'PUT', parameters, body: document });
  }

  /** As dbshell's insert: where the id is new, the condition is tried on an empty document. */
  async insert(table: string, document: string, condition?: string): Promise<boolean> {
    const admitsNew = condition !== undefined && holds(readCondition(parseExpression(condition)), new Map());
    if (admitsNew && (await this.insertNew(table, document))) return true;
    return this.put(table, document, { condition });
  }

  /** Sends them in one request, or in halves if the server finds that too large. */
  async putAll(table: string, documents: readonly string[], mode: PutMode = 'insertOrReplace'): Promise<void> {
    const reply = await this.link.call({
      method: 'POST',
      path: tableRoute(table),
      parameters: Object.entries({ mode }),
      body: `[${documents.join()}]`,
      isRepeatable: mode !== 'insert',
    });
    if (isSuccess(reply)) return;
    if (reply.status !== 413 || documents.length < 2) throw this.link.errorOf(reply);
    await this.putAll(table, documents.slice(0, documents.length >> 1), mode);
    await this.putAll(table, documents.slice(documents.length >> 1), mode);
  }

  /** Merges each document into the stored one that has its id, as `$merge` does. */
  async mergeAll(table: string, documents: readonly string[]): Promise<void> {
    await inParallel(documents, PARALLEL_WRITES, async (json) => {
      const document = parseDocument(json);
      const mutation = mergingMutation(document);
      if (mutation) return this.update(table, document.get('_id') ?? null, mutation);
      return this.insertNew(table, json);
    });
  }

  async findById(
    table: string,
    id: Value,
    query: Pick<RemoteQuery, 'select' | 'where'> = {},
  ): Promise<string | undefined> {
    for await (const document of this.find(table, { ...query, id })) return document;
    return undefined;
  }

  /** Every match, whatever the gateway's result limit. With no `orderBy` they come by `_id`. */
  async *find(table: string, query: RemoteQuery = {}): AsyncGenerator<string> {
    for await (const page of this.findPages(table, query)) yield* page;
  }

  /** The same, in the batches in which they arrive. */
  findPages(table: string, query: RemoteQuery = {}): AsyncGenerator<string[]> {
    return findPages(this.link, table, query, writeJson);
  }

  /** The gateway cannot count, so the ids are fetched. */
  async count(table: string, query: RemoteQuery = {}): Promise<number> {
    let count = 0;
    for await (const page of findPages(this.link, table, { ...query, select: ONLY_ID }, () => 0)) count += page.length;
    return count;
  }

  /** `{"QueryPlan":...}` */
  explain(table: string, query: RemoteQuery): Promise<string> {
    return queryPlan(this.link, table, query);
  }

  /** With no condition, an unknown id is created. It is never sent twice. */
  update(table: string, id: Value, mutation: string, condition?: string): Promise<boolean> {
    return this.writeOne(table, id, {
      method: 'POST',
      parameters: Object.entries({ condition: onStored(condition) }),
      body: mutation,
    });
  }

  /** An unknown id is no failure. */
  async delete(table: string, id: Value, condition?: string): Promise<boolean> {
    const call = {
      method: 'DELETE',
      parameters: Object.entries({ condition: onStored(condition) }),
      isRepeatable: !condition,
    } as const;
    if (await this.writeOne(table, id, call)) return true;
    return condition === undefined || (await this.findById(table, id, { select: ONLY_ID })) === undefined;
  }

  /** Each document is changed by itself, if it still meets the condition. */
  async updateWhere(table: string, condition: string, mutation: string): Promise<number> {
    await this.refuseUnknownFields(table, condition, readMutation(parseExpression(mutation)));
    return this.changeEach(table, condition, (id) => this.update(table, id, mutation, condition));
  }

  async deleteWhere(table: string, condition: string): Promise<number> {
    await this.refuseUnknownFields(table, condition);
    const parameters = Object.entries({ condition: onStored(condition) });
    return this.changeEach(table, condition, (id) => this.writeOne(table, id, { method: 'DELETE', parameters }));
  }

  close(): void {
    this.link.close();
  }

  /** Returns false if the id is taken. */
  private async insertNew(table: string, body: string): Promise<boolean> {
    const parameters = Object.entries({ mode: 'insert' });
    const reply = await this.link.call({ method: 'POST', path: tableRoute(table), parameters, body });
    if (isSuccess(reply) || reply.status === 409) return isSuccess(reply);
    throw this.link.errorOf(reply);
  }

  private async refuseUnknownFields(table: string, condition: string, mutation?: Mutation): Promise<void> {
    const firstPage = async (query: RemoteQuery): Promise<string[]> => {
      for await (const page of this.findPages(table, query)) if (page.length > 0) return page;
      return [];
    };
    const hasMatch = async (where: string): Promise<boolean> =>
      (await firstPage({ where, select: ONLY_ID, limit: 1 })).length > 0;
    for (const test of testsToVerify(readCondition(parseExpression(condition)), mutation)) {
      if ((await hasMatch(JSON.stringify({ $exists: formatFieldPath(test.path) }))) || !(await hasMatch(condition)))
        continue;
      const known = fieldNamesOf(await Promise.all(SAMPLE_QUERIES.map(firstPage)));
      within(table, () => refuseUnknownField(test, known, mutation));
    }
  }

  private async changeEach(table: string, where: string, change: (id: Value) => Promise<boolean>): Promise<number> {
    const idOf = (document: Document): Value => document.get('_id') ?? null;
    let changed = 0;
    try {
      for await (const ids of findPages(this.link, table, { where, select: ONLY_ID }, idOf)) {
        for (const id of ids) await this.routeOf(table, id);
        await inParallel(ids, PARALLEL_WRITES, async (id) => {
          if (await change(id)) changed++;
        });
      }
    } catch (error) {
      if (!(error instanceof MaprError) || changed === 0) throw error;
      throw new MaprError(
        error.id,
        `${error.message}; ${changed} document(s) were changed, and stay so`,
        error.details,
      );
    }
    return changed;
  }

  private async routeOf(table: string, id: Value): Promise<string> {
    rowKey(id);
    const refusal = (cause: string): MaprError =>
      invalid(
        `the gateway's REST API cannot name the id ${describeId(id)}: ${cause}`,
        'such a document can be read, and replaced whole with no condition',
      ).within(this.link.place);
    if (typeof id === 'string' && readsAsBinary(id) && (await this.takesBinaryIds(table)))
      throw refusal('it would take this text for a binary id');
    if (typeof id !== 'string' && !(await this.takesBinaryIds(table))) throw refusal('this one takes only text');
    return documentRoute(table, typeof id === 'string' ? id : writeJson(id));
  }

  /** One that takes every id for text would write to another document. It finds no fault with a broken binary id. */
  private async takesBinaryIds(table: string): Promise<boolean> {
    if (this.namesBinaryIds) return true;
    const reply = await this.link.call({ method: 'GET', path: documentRoute(table, BROKEN_BINARY_ID) });
    if (!isSuccess(reply) && reply.status !== 400 && reply.status !== 404) throw this.link.errorOf(reply);
    this.namesBinaryIds = reply.status === 400 && String(detailsOf(reply).message).includes('$binary');
    return this.namesBinaryIds;
  }

  private async writeOne(table: string, id: Value, call: Omit<Call, 'path'>): Promise<boolean> {
    const reply = await this.link.call({ ...call, path: await this.routeOf(table, id) });
    if (isSuccess(reply) || reply.status === 412) return isSuccess(reply);
    const error = this.link.errorOf(reply);
    if (error.id !== Errno.notFound) throw error;
    const { reason } = detailsOf(reply);
    if (reason === 'DOCUMENT_NOT_FOUND' || (reason !== 'TABLE_NOT_FOUND' && (await this.exists(table)))) return false;
    throw error;
  }
}
