// Defines the one interface to JSON tables, whether they are in the home or on the cluster of a profile. Commands and
// the library use it without knowing which. A remote store refuses what a cluster's REST endpoints do not offer.
import type { PutMode } from '../../datasets/documents/documents.ts';
import type { IndexDefinition } from '../../datasets/documents/indexes/definition.ts';
import type { Explanation } from '../../datasets/documents/query/explain.ts';
import type { Tables } from '../../datasets/table/tables.ts';
import type { Document } from '../../ojai/document.ts';
import type { FieldPath } from '../../ojai/field-path.ts';
import { type Query, readQuery } from '../../ojai/query.ts';
import { isMap, type Value } from '../../ojai/value.ts';
import type { TableFacts } from '../../remote/tables.ts';
import type { Pages } from '../../remote/upload.ts';
import type { ImportCounts } from '../../services/transfer/import-files.ts';
import type { ImportOptions, Progress } from '../../services/transfer/intake/options.ts';
import type { Guard } from '../../storage/files/guards.ts';
import type { Namespace } from '../../storage/files/namespace.ts';
import type { Row } from '../output.ts';

/** A local store answers at once, so that its work fits inside a transaction or a lock. */
export type Awaitable<T> = T | Promise<T>;

export interface StoreQuery extends Omit<Query, 'where'> {
  /** The condition stays in OJAI's JSON form, which is what a gateway takes. */
  readonly where?: Value | undefined;
  readonly id?: Value | undefined;
  /** The range includes `fromId` and excludes `toId`. */
  readonly fromId?: Value | undefined;
  readonly toId?: Value | undefined;
  /** This index must exist, unlike those of `hintedIndexes`. */
  readonly index?: string | undefined;
  /** Lets `findUnmasked` give null for a selected field that is missing. */
  readonly allowsNulls?: boolean;
}

/** Checks a query in OJAI's JSON form, and reads all of it but the condition. */
export function readStoreQuery(json: Value): StoreQuery {
  return { ...readQuery(json), where: isMap(json) ? json.get('$where') : undefined };
}

/** Found documents are JSON text with OJAI's tags. Nothing is read until they are iterated. */
export interface Found {
  readonly documents: Iterable<string>;
  /** More documents follow in pages, as they arrive from a server. */
  readonly pages?: AsyncIterable<readonly string[]>;
}

export interface IndexAdvice {
  /** Returns the indexes that would have spared the query a slow scan. Call it once the result has been read. */
  missedIndexes?(): { readonly table: string; readonly index: IndexDefinition }[];
}

export interface QueryPlan {
  /** The plan has the form `{"QueryPlan":...}`. */
  readonly json: string;
  /** Runs the query, and returns the plan of each table with its rows and times. */
  measure?(): Explanation[];
}

/** A copy needs these facts about a table. */
export type TableLayout = Pick<TableFacts, 'type' | 'families'> & { readonly keepsKeyOrder: boolean };

export interface LoadOptions {
  /** This applies to a table that has to be created. */
  readonly keepsKeyOrder: boolean;
  /** The load may write to a table that is in bulk-load mode. */
  readonly isBulk: boolean;
  /** The documents hold only these fields. Each is merged into the stored document with its id. */
  readonly merged: readonly FieldPath[] | undefined;
  onProgress(progress: Progress): void;
}

/** These rules say how to gather documents for `putAll`. A batch ends once it reaches either limit. */
export interface BatchRules {
  readonly documents: number;
  readonly bytes: number;
  readonly keepsKeyOrder: boolean;
}

/** A gateway does not say how many documents it replaced. */
export interface Written {
  readonly written: number;
  readonly replaced?: number;
}

export type Imported = Omit<ImportCounts, 'replaced'> & Written;

/** Conditions and mutations are in OJAI's JSON form. A write whose condition is unmet returns false. */
export interface DocumentStore {
  /** Two stores with the same gateway address, or with none, hold the same tables. */
  readonly gatewayUrl: string | undefined;
  whoami(): Row & { readonly user: string };
  /** Returns the path of a directory that the user may enter. The default is the user's own. */
  requireDirectory(path: string | undefined): string;

  createTable(table: string, keepsKeyOrder: boolean): Awaitable<void>;
  dropTable(table: string): Awaitable<void>;
  tableExists(table: string): Awaitable<boolean>;
  describeTable(table: string): Awaitable<TableFacts>;
  listIndexes(table: string): Awaitable<(IndexDefinition & { readonly table: string; readonly fid: string })[]>;

  find(table: string, query: Omit<StoreQuery, 'index'>): Found;
  findById(table: string, id: Value, select: Query['select']): Awaitable<string | undefined>;
  count(table: string, where: Value | undefined): Awaitable<number>;

  /** These three serve dbshell. A local store takes a pattern of paths too, and a search warns of hidden fields. */
  search(pattern: string, query: StoreQuery): Awaitable<Found & IndexAdvice>;
  countMatches(pattern: string, query: StoreQuery): Awaitable<{ readonly count: number } & IndexAdvice>;
  explain(pattern: string, query: StoreQuery): Awaitable<QueryPlan>;

  /** Where the id is new, the condition is tried on an empty document. */
  insertOrReplace(table: string, document: Document, where?: Value): Awaitable<boolean>;
  /** Works like `insertOrReplace`, but a condition also needs the document to exist. */
  replace(table: string, document: Document, where?: Value): Awaitable<boolean>;
  /** Mode `insert` fails if an id is taken, and `replace` if it is not. */
  put(table: string, document: Document, mode: PutMode): Awaitable<void>;
  batchRules(table: string): BatchRules;
  /**
   * Works like `put`, for documents that `encodeDocument` has made by the table's `batchRules`. They are in UTF-8,
   * since a large batch of strings would swell the heap to several times its size.
   */
  putAll(table: string, documents: readonly Buffer[], mode: PutMode, rules: BatchRules): Awaitable<void>;
  /** With no condition, an unknown id is created. */
  update(table: string, id: Value, mutation: Value, where?: Value): Awaitable<boolean>;
  /** Deleting an unknown id is not an error. */
  delete(table: string, id: Value, where?: Value): Awaitable<boolean>;
  updateWhere(table: string, where: Value, mutation: Value): Awaitable<number>;
  /** With an id, only that document is tested. */
  deleteWhere(table: string, where: Value, id?: Value): Awaitable<number>;

  /** Reads for a copy or a backup, and so refuses if the user may not read every selected field. */
  findUnmasked(table: string, query: StoreQuery): Awaitable<Found & { countAll?(): number }>;
  /** Returns the rules on who may read the table, where they are known. A copy of its data must keep them. */
  guardsOf(table: string): readonly Guard[] | undefined;
  /** Unless the layout is required, a store that cannot learn it returns undefined. */
  layoutOf(table: string, isRequired: boolean): Awaitable<TableLayout | undefined>;
  /** The result is undefined where there is no table. A remote store finds out only if the answer is required. */
  keepsKeyOrder(table: string, isRequired: boolean): Awaitable<boolean | undefined>;
  /** Writes documents that are JSON text, and creates the table if need be. */
  load(table: string, pages: Pages, options: LoadOptions): Promise<Written>;
  /** Checks every record before it writes any. A dry run only checks. */
  importFiles(options: ImportOptions, isDryRun?: boolean): Promise<Imported>;

  /** Tells whether this is a binary table that `binaryTables` can reach. */
  holdsCells(table: string): boolean;
  /** A remote store refuses, since a gateway serves only JSON tables. */
  binaryTables(): Tables;
  /** Returns the cluster's file system. A remote store refuses, and names the flag that asked for it. */
  files(flag: string): Namespace;
}
