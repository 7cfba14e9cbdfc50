/// <reference lib="es2022" />
/// <reference lib="esnext.disposable" />

// Declares everything that the package exports. The build copies this folder to dist as its type declarations, so its
// files hold only types, and import only each other and Standard Schema.
import type { Cluster, OpenOptions } from './cluster.ts';
import type { Codecs } from './codec.ts';
import type { Condition, Mutation } from './expressions.ts';
import type { FilterDefinition } from './table.ts';
import type { Document } from './values.ts';

export type { Admin, AdminRow, AdminRows } from './admin.ts';
export type { Cluster, OpenOptions, Transaction } from './cluster.ts';
export type { Codec } from './codec.ts';
export type { Changes, Condition, Mutation, Where } from './expressions.ts';
export type { ServeOptions, Server } from './server.ts';
export type { Query, Store } from './store.ts';
export type { BinaryTable, Cell, FilterDefinition, GetOptions, Row, ScanOptions } from './table.ts';
export type { ConsumeOptions, Message, NewMessage, Position, Producer, Topic } from './topic.ts';
export { type Document, type Id, type Results, Tagged, type Value } from './values.ts';

/** Opens a throwaway cluster, which `close` removes. */
export declare function open(): Promise<Cluster>;
/** Opens the cluster in a folder, which is made if need be, or the one that the options name. */
export declare function open(where: string | OpenOptions): Promise<Cluster>;

/** Returns an empty condition to build on, which every document meets. */
export declare function condition<T = Document>(): Condition<T>;
/** Returns an empty mutation to build on, which changes nothing. */
export declare function mutation<T = Document>(): Mutation<T>;

export declare const codec: Codecs;

/** Adds a filter to the language of `get` and `scan`, for the rest of this process. */
export declare function registerFilter(definition: FilterDefinition): void;

/** A MaprError is a failure that the caller can act on. */
export declare class MaprError extends Error {
  constructor(id: number, message: string, hint?: string, options?: ErrorOptions);
  /** The id is the one that maprcli reports. Most are Linux errnos, such as 2 for "not found" and 17 for "exists". */
  readonly id: number;
  /** The hint says what to do next. */
  readonly hint: string | undefined;
}
