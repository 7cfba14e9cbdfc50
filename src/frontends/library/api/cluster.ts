import type { Admin } from './admin.ts';
import type { Declared, MappingFrom } from './codec.ts';
import type { ServeOptions, Server } from './server.ts';
import type { Store } from './store.ts';
import type { BinaryTable } from './table.ts';
import type { Producer, Topic } from './topic.ts';
import type { Document, Results } from './values.ts';

/** With neither `folder` nor `profile`, the cluster is a throwaway one. */
export interface OpenOptions {
  /** What MAPRLITE_HOME names for the commands. */
  readonly folder?: string;
  /** A profile of that folder, by default of the commands' home. `local` is the home itself. */
  readonly profile?: string;
  /** Acts as this user; by default as MAPRLITE_USER, or else as the user of the process. */
  readonly user?: string | undefined;
  readonly groups?: readonly string[] | undefined;
  /** The clock, for TTLs, schedules and timestamps. */
  readonly now?: Date | (() => Date | number) | undefined;
  /** How long a write waits for a transaction or another process; by default a minute. */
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

/** What is done through it is kept together or not at all. */
export interface Transaction extends Tables {
  topic(path: string): Producer;
}

type SqlParameter = string | number | bigint | boolean | Date | null;

export interface Cluster extends Tables, AsyncDisposable {
  /** Undefined for a remote cluster. */
  readonly folder: string | undefined;
  readonly admin: Admin;
  /** As in `/apps/events:clicks`. */
  topic(path: string): Topic;
  /** Commits when `work` resolves, and rolls back when it rejects. It belongs to the first volume that it uses. */
  transaction<T>(work: (transaction: Transaction) => T | Promise<T>): Promise<T>;
  /** One statement in Drill's dialect. Each `?` stands for the next parameter. */
  sql(statement: string, parameters?: readonly SqlParameter[]): Results<Document>;
  /** Starts what `maprlite serve` does, in this process. */
  serve(options?: ServeOptions): Promise<Server>;
  /** Waits for the writes that were asked for, and ends whatever else is open. */
  close(): Promise<void>;
}
