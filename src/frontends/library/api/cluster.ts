// Declares the types of an open cluster, of its options and of its transactions.

import type { Admin } from './admin.ts';
import type { Declared, MappingFrom } from './codec.ts';
import type { ServeOptions, Server } from './server.ts';
import type { Store } from './store.ts';
import type { BinaryTable } from './table.ts';
import type { Producer, Topic } from './topic.ts';
import type { Document, Results } from './values.ts';

/** With neither `folder` nor `profile`, the cluster is a throwaway one. */
export interface OpenOptions {
  /** The folder is a home, as MAPRLITE_HOME names one for the commands. */
  readonly folder?: string;
  /** The profile is looked up in that folder, by default in the commands' home. `local` is the home itself. */
  readonly profile?: string;
  /** Calls run as this user. The default is MAPRLITE_USER, or else the user of the process. */
  readonly user?: string | undefined;
  readonly groups?: readonly string[] | undefined;
  /** TTLs, schedules and timestamps use this clock. */
  readonly now?: Date | (() => Date | number) | undefined;
  /** A write waits this long for a transaction or another process. The default is a minute. */
  readonly lockTimeoutMs?: number | undefined;
  /** By default a warning goes to `process.emitWarning`. */
  readonly onWarning?: ((text: string) => void) | undefined;
}

export interface Tables {
  store<T extends object = Document, Input = never>(
    path: string,
    codec?: MappingFrom<Input, T>,
  ): Store<T, Declared<Input>>;
  binaryTable(path: string): BinaryTable;
}

/** The writes of a transaction are committed together or not at all. */
export interface Transaction extends Tables {
  topic(path: string): Producer;
}

type SqlParameter = string | number | bigint | boolean | Date | null;

export interface Cluster extends Tables, AsyncDisposable {
  /** The folder is undefined for a remote cluster. */
  readonly folder: string | undefined;
  readonly admin: Admin;
  /** The path names a stream and a topic, as in `/apps/events:clicks`. */
  topic(path: string): Topic;
  /**
   * Commits when `work` resolves, and rolls back when it rejects. A transaction is tied to the first volume it uses.
   */
  transaction<T>(work: (transaction: Transaction) => T | Promise<T>): Promise<T>;
  /** Runs one statement in Drill's dialect. Each `?` stands for the next parameter. */
  sql(statement: string, parameters?: readonly SqlParameter[]): Results<Document>;
  /** Starts the server of `maprlite serve` in this process. */
  serve(options?: ServeOptions): Promise<Server>;
  /** Waits for pending writes, and ends everything else that is open. */
  close(): Promise<void>;
}
