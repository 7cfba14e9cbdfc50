import { invalid, MaprError } from '../../base/errors.ts';
import { mistyped } from '../../base/mistyped.ts';
import { plural } from '../../base/text.ts';
import {
  type Awaitable,
  type BatchRules,
  type DocumentStore,
  type Found,
  readStoreQuery,
} from '../../core/store/document-store.ts';
import type { PutMode } from '../../datasets/documents/documents.ts';
import { asDocument, type Document, describeId, encodeDocument, parseDocument, rowKey } from '../../ojai/document.ts';
import { parseFieldPath } from '../../ojai/field-path.ts';
import { selection } from '../../ojai/query.ts';
import type { Value } from '../../ojai/value.ts';
import type * as Api from './api/index.ts';
import { ConditionBuilder, mapOf } from './conditions.ts';
import { checkOptions, countArgument, resolving, results, textArgument } from './errors.ts';
import { Field } from './mapping/field.ts';
import { type Mapper, ROOT } from './mapping/mapper.ts';
import { PLAIN } from './mapping/plain.ts';
import { MutationBuilder } from './mutations.ts';
import { fromStored, fromStoredJson, toStored } from './values.ts';

const MODES: readonly PutMode[] = ['insert', 'insertOrReplace', 'replace'];

/** Lends the DocumentStore to one call, once that call may go ahead. `path` is the table that `work` uses. */
export interface StoreAccess {
  read<T>(path: string, work: (store: DocumentStore) => Awaitable<T>): Promise<Awaitable<T>>;
  write<T>(path: string, work: (store: DocumentStore) => Awaitable<T>): Promise<Awaitable<T>>;
  scan(path: string, work: (store: DocumentStore) => Found): AsyncIterable<string>;
}

interface Selection {
  readonly select?: readonly string[] | undefined;
}

function idOf(given: unknown): Value {
  if (given === undefined) throw mistyped('the id', 'a string or a Uint8Array', given);
  const id = toStored(given);
  rowKey(id);
  return id;
}

function listArgument<T>(name: string, list: readonly T[]): readonly T[] {
  if (Array.isArray(list)) return list;
  throw mistyped(name, 'a list of fields', list);
}

async function naming<T>(place: () => string, work: () => T): Promise<Awaited<T>> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof MaprError ? error.within(place()) : error;
  }
}

/** Maps values to documents and back, and leaves the rest to a DocumentStore. */
export class Store implements Record<keyof Api.Store, unknown> {
  readonly #access: StoreAccess;
  readonly #mapper: Mapper;
  readonly #root: Field;

  constructor(
    readonly path: string,
    access: StoreAccess,
    mapper: Mapper,
  ) {
    this.#access = access;
    this.#mapper = mapper;
    this.#root = new Field(mapper, ROOT);
  }

  insert(value: unknown): Promise<void> {
    return this.#writeOne(value, 'insert');
  }

  insertOrReplace(value: unknown): Promise<void> {
    return this.#writeOne(value, 'insertOrReplace');
  }

  replace(value: unknown): Promise<void> {
    return this.#writeOne(value, 'replace');
  }

  writeAll(values: Iterable<unknown> | AsyncIterable<unknown>, options: { mode?: PutMode } = {}): Promise<number> {
    return resolving(async () => {
      const { mode = 'insertOrReplace' } = checkOptions(options, ['mode']);
      if (!MODES.includes(mode)) throw mistyped('mode', `one of ${MODES.join(', ')}`, mode);
      if (!(Symbol.iterator in Object(values) || Symbol.asyncIterator in Object(values)))
        throw mistyped('the values', 'iterable', values);
      let written = 0;
      const place = (): string => `after ${plural(written, 'document')}`;
      await naming(place, async () => {
        let rules: BatchRules | undefined;
        let batch: Buffer[] = [];
        let bytes = 0;
        const flush = async (given: BatchRules): Promise<void> => {
          await this.#write((store) => store.putAll(this.path, batch, mode, given));
          written += batch.length;
          [batch, bytes] = [[], 0];
        };
        for await (const value of values) {
          rules ??= await this.#access.read(this.path, (store) => store.batchRules(this.path));
          const { keepsKeyOrder } = rules;
          const json = await naming(
            () => `value ${written + batch.length + 1}`,
            async () => Buffer.from(encodeDocument(await this.#encode(value), keepsKeyOrder).json),
          );
          bytes += json.length;
          if (batch.push(json) >= rules.documents || bytes >= rules.bytes) await flush(rules);
        }
        if (rules && batch.length > 0) await flush(rules);
      });
      return written;
    });
  }

  findById(id: unknown, options: Selection = {}): Promise<unknown> {
    return resolving(async () => {
      const select = this.#selected(checkOptions(options, ['select']));
      const key = idOf(id);
      const json = await this.#access.read(this.path, (store) =>
        store.findById(this.path, key, select && selection(select.map(parseFieldPath))),
      );
      return json === undefined ? undefined : this.#decode(json, select !== undefined);
    });
  }

  find(query: Api.Query & Selection = {}): Api.Results<unknown> {
    return results(() => this.#found(query));
  }

  count(where?: unknown): Promise<number> {
    return resolving(async () => {
      const condition = where === undefined ? undefined : await this.#where(where);
      return this.#access.read(this.path, (store) => store.count(this.path, condition));
    });
  }

  update(id: unknown, changes: unknown): Promise<void> {
    return resolving(async () => {
      const [key, mutation] = [idOf(id), await this.#changes(changes)];
      await this.#write((store) => store.update(this.path, key, mutation));
    });
  }

  delete(id: unknown): Promise<void> {
    return resolving(async () => {
      const key = idOf(id);
      await this.#write((store) => store.delete(this.path, key));
    });
  }

  checkAndUpdate(id: unknown, where: unknown, changes: unknown): Promise<boolean> {
    return resolving(async () => {
      const [key, mutation, condition] = [idOf(id), await this.#changes(changes), await this.#where(where)];
      return this.#write((store) => store.update(this.path, key, mutation, condition));
    });
  }

  checkAndReplace(value: unknown, where: unknown): Promise<boolean> {
    return resolving(async () => {
      const [document, condition] = [await this.#encode(value), await this.#where(where)];
      return this.#write((store) => store.replace(this.path, document, condition));
    });
  }

  checkAndDelete(id: unknown, where: unknown): Promise<boolean> {
    return resolving(async () => {
      const [key, condition] = [idOf(id), await this.#where(where)];
      // The store's `delete` would succeed where there is no document.
      return (await this.#write((store) => store.deleteWhere(this.path, condition, key))) > 0;
    });
  }

  updateWhere(where: unknown, changes: unknown): Promise<number> {
    return resolving(async () => {
      const [condition, mutation] = [await this.#where(where), await this.#changes(changes)];
      return this.#write((store) => store.updateWhere(this.path, condition, mutation));
    });
  }

  deleteWhere(where: unknown): Promise<number> {
    return resolving(async () => {
      const condition = await this.#where(where);
      return this.#write((store) => store.deleteWhere(this.path, condition));
    });
  }

  async #write<T>(work: (store: DocumentStore) => Awaitable<T>): Promise<T> {
    return this.#access.write(this.path, work);
  }

  #writeOne(value: unknown, mode: PutMode): Promise<void> {
    return resolving(async () => {
      const document = await this.#encode(value);
      await this.#write((store) => store.put(this.path, document, mode));
    });
  }

  async *#found(query: Api.Query & Selection): AsyncGenerator<unknown> {
    const { where, orderBy, offset, limit, index } = checkOptions(query, [
      'where',
      'select',
      'orderBy',
      'offset',
      'limit',
      'index',
    ]);
    const select = this.#selected(query);
    const sorts = listArgument('orderBy', orderBy ?? []).map((sort) => {
      const [path, direction] = Array.isArray(sort) ? sort : [sort, 'asc'];
      return mapOf(this.#root.at(path).storedPath, textArgument('a direction', direction));
    });
    const clauses: Record<string, Value | undefined> = {
      $select: select,
      $where: where === undefined ? undefined : await this.#where(where),
      $orderby: sorts.length > 0 ? sorts : undefined,
      $offset: countArgument('offset', offset),
      $limit: countArgument('limit', limit),
      $options:
        index === undefined ? undefined : mapOf('ojai.mapr.query.hint-using-index', textArgument('index', index)),
    };
    const given = Object.entries(clauses).filter((entry): entry is [string, Value] => entry[1] !== undefined);
    const found = this.#access.scan(this.path, (store) => store.find(this.path, readStoreQuery(new Map(given))));
    for await (const json of found) yield this.#decode(json, select !== undefined);
  }

  #selected({ select }: Selection): string[] | undefined {
    return select && listArgument('select', select).map((path) => this.#root.at(path).storedPath);
  }

  #where(where: unknown): Promise<Value> {
    return ConditionBuilder.jsonOf(where, this.#root);
  }

  #changes(changes: unknown): Promise<Value> {
    return MutationBuilder.jsonOf(changes, this.#root);
  }

  /** What could not be read back is not written. */
  async #encode(value: unknown): Promise<Document> {
    const mapper = this.#mapper;
    const document = asDocument(toStored(mapper === PLAIN ? value : await mapper.encode(value, ROOT)));
    if (mapper !== PLAIN) await mapper.decode(fromStored(document), ROOT);
    if (!document.has('_id')) throw invalid('the document has no _id', 'add an _id field, or give the codec an id');
    rowKey(document.get('_id'));
    return document;
  }

  #decode(json: string, isPartial: boolean): unknown {
    const document = fromStoredJson(json);
    if (isPartial || this.#mapper === PLAIN) return document;
    return naming(
      () => `${this.path}: document ${describeId(parseDocument(json).get('_id') ?? null)}`,
      () => this.#mapper.decode(document, ROOT),
    );
  }
}
