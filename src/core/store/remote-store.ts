// Implements DocumentStore for a profile. Documents go through the cluster's Data Access Gateway, and facts about
// tables come from its Admin REST API.
import { Errno, hasId, invalid } from '../../base/errors.ts';
import type { PutMode } from '../../datasets/documents/documents.ts';
import { readCondition } from '../../ojai/condition-reader.ts';
import { type Document, encodeDocument } from '../../ojai/document.ts';
import { writeJson } from '../../ojai/json-writer.ts';
import { readMutation } from '../../ojai/mutation-reader.ts';
import type { Value } from '../../ojai/value.ts';
import { maskedPagesOf, unmaskedPagesOf } from '../../remote/hidden-fields.ts';
import type { Remote } from '../../remote/remote.ts';
import { allOfTexts, idIs, type RemoteQuery } from '../../remote/remote-query.ts';
import {
  createTable,
  describeTable,
  indexesOf,
  requireIndex,
  type TableFacts,
  tableExists,
} from '../../remote/tables.ts';
import { type Pages, upload } from '../../remote/upload.ts';
import type { ImportOptions } from '../../services/transfer/intake/options.ts';
import { homeDirectory } from '../../storage/files/paths.ts';
import { staysHere } from '../destinations.ts';
import type { Warn } from '../session.ts';
import type {
  BatchRules,
  DocumentStore,
  Found,
  Imported,
  LoadOptions,
  QueryPlan,
  StoreQuery,
  TableLayout,
  Written,
} from './document-store.ts';

/** The condition is read here first, so that a fault is worded as it is for a local cluster, and nothing is sent. */
function conditionText(where: Value): string {
  readCondition(where);
  return writeJson(where);
}

function optionalText(where: Value | undefined): string | undefined {
  return where === undefined ? undefined : conditionText(where);
}

function mutationText(mutation: Value): string {
  readMutation(mutation);
  return writeJson(mutation);
}

export class RemoteStore implements DocumentStore {
  constructor(
    private readonly remote: Remote,
    private readonly warn: Warn,
  ) {}

  get gatewayUrl(): string | undefined {
    return this.remote.profile.gatewayUrl;
  }

  whoami(): { user: string; profile: string } {
    const { user, name } = this.remote.profile;
    return { user, profile: name };
  }

  /** No REST endpoint describes directories, so the path is not checked. */
  requireDirectory(path: string | undefined): string {
    return path ?? homeDirectory(this.remote.profile.user);
  }

  createTable(table: string, keepsKeyOrder: boolean): Promise<void> {
    return createTable(this.remote, table, keepsKeyOrder);
  }

  dropTable(table: string): Promise<void> {
    return this.remote.gateway.drop(table);
  }

  tableExists(table: string): Promise<boolean> {
    return tableExists(this.remote, table);
  }

  describeTable(table: string): Promise<TableFacts> {
    return describeTable(this.remote, table);
  }

  listIndexes(table: string): ReturnType<DocumentStore['listIndexes']> {
    return indexesOf(this.remote, table).then((indexes) => indexes.map((index) => ({ ...index, table })));
  }

  find(table: string, query: StoreQuery): Found {
    return {
      documents: [],
      pages: this.remote.gateway.findPages(table, { ...query, where: optionalText(query.where) }),
    };
  }

  findById(table: string, id: Value, select: StoreQuery['select']): Promise<string | undefined> {
    return this.remote.gateway.findById(table, id, { select });
  }

  count(table: string, where: Value | undefined): Promise<number> {
    return this.remote.gateway.count(table, { where: optionalText(where) });
  }

  async search(table: string, query: StoreQuery): Promise<Found> {
    return { documents: [], pages: maskedPagesOf(this.remote, table, await this.queryOf(table, query), this.warn) };
  }

  async countMatches(table: string, query: StoreQuery): Promise<{ count: number }> {
    return { count: await this.remote.gateway.count(table, await this.queryOf(table, query)) };
  }

  async explain(table: string, query: StoreQuery): Promise<QueryPlan> {
    return { json: await this.remote.gateway.explain(table, await this.queryOf(table, query)) };
  }

  insertOrReplace(table: string, document: Document, where?: Value): Promise<boolean> {
    return this.remote.gateway.insert(table, encodeDocument(document, true).json, optionalText(where));
  }

  replace(table: string, document: Document, where?: Value): Promise<boolean> {
    return this.remote.gateway.put(table, encodeDocument(document, true).json, { condition: optionalText(where) });
  }

  put(table: string, document: Document, mode: PutMode): Promise<void> {
    return this.remote.gateway.putAll(table, [writeJson(document)], mode);
  }

  batchRules(): BatchRules {
    return { documents: 1000, bytes: 4 * 2 ** 20, keepsKeyOrder: true };
  }

  putAll(table: string, documents: readonly Buffer[], mode: PutMode): Promise<void> {
    return this.remote.gateway.putAll(table, documents.map(String), mode);
  }

  update(table: string, id: Value, mutation: Value, where?: Value): Promise<boolean> {
    return this.remote.gateway.update(table, id, mutationText(mutation), optionalText(where));
  }

  delete(table: string, id: Value, where?: Value): Promise<boolean> {
    return this.remote.gateway.delete(table, id, optionalText(where));
  }

  updateWhere(table: string, where: Value, mutation: Value): Promise<number> {
    return this.remote.gateway.updateWhere(table, conditionText(where), mutationText(mutation));
  }

  deleteWhere(table: string, where: Value, id?: Value): Promise<number> {
    const condition = conditionText(where);
    const narrowed = id === undefined ? undefined : allOfTexts(idIs('$eq', id), condition);
    return this.remote.gateway.deleteWhere(table, narrowed ?? condition);
  }

  async findUnmasked(table: string, query: StoreQuery): Promise<Found> {
    return { documents: [], pages: unmaskedPagesOf(this.remote, table, await this.queryOf(table, query), this.warn) };
  }

  guardsOf(): undefined {
    return undefined;
  }

  /** Reading the layout needs an admin-url, and more rights than reading the data does. */
  async layoutOf(table: string, isRequired: boolean): Promise<TableLayout | undefined> {
    if (!isRequired && !this.remote.profile.adminUrl) return undefined;
    try {
      const { type, families, attributes } = await this.describeTable(table);
      return { type, families, keepsKeyOrder: attributes.insertionorder === true };
    } catch (error) {
      if (!isRequired && hasId(error, Errno.accessDenied, Errno.notPermitted)) return undefined;
      throw error;
    }
  }

  async keepsKeyOrder(table: string, isRequired: boolean): Promise<boolean | undefined> {
    if (!isRequired || !(await this.remote.gateway.exists(table))) return undefined;
    return (await this.layoutOf(table, true))?.keepsKeyOrder;
  }

  async load(path: string, pages: Pages, { keepsKeyOrder, merged, onProgress }: LoadOptions): Promise<Written> {
    const merges = merged !== undefined;
    return { written: await upload(pages, { remote: this.remote, path, keepsKeyOrder, merges, onProgress }) };
  }

  async importFiles(options: ImportOptions, isDryRun = false): Promise<Imported> {
    const { importRemotely } = await import('../../remote/import.ts');
    return importRemotely(this.remote, options, isDryRun);
  }

  holdsCells(): boolean {
    return false;
  }

  binaryTables(): never {
    throw staysHere('the export of a binary table', this.remote.profile.name);
  }

  files(flag: string): never {
    const hint = 'name a place on this machine, as file:///path';
    throw invalid("a cluster's files cannot be reached through a profile", hint).within(flag);
  }

  private async queryOf(table: string, { index, where, ...query }: StoreQuery): Promise<RemoteQuery> {
    if (index !== undefined) await requireIndex(this.remote, table, index);
    return { ...query, where: optionalText(where), hintedIndexes: index === undefined ? query.hintedIndexes : [index] };
  }
}
