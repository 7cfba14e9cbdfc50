import type { MaprError } from '../base/errors.ts';
import type { Cluster } from '../cluster/cluster.ts';
import type { Profiles } from '../remote/profiles.ts';
import type { Remote } from '../remote/remote.ts';
import type { OwnProgram } from '../services/replication/gateway/supervisor.ts';
import type { Progress } from '../services/transfer/intake/options.ts';
import type { ByteSource } from '../services/transfer/sources.ts';
import type { Identity } from '../storage/access/caller.ts';
import type { UserTransaction } from '../storage/volumes/user-transaction.ts';
import type { Command } from './command.ts';
import type { Language } from './language.ts';
import type { RunningServer, ServeOptions } from './serving.ts';

export type View = 'json' | 'table';

/** The profile after a failed `profile use`, under which no command reaches a cluster. No real one has this name. */
export const NO_PROFILE = '?';

/** What lasts from one command of a shell or a script to the next. */
export interface Session {
  /** Undefined until the first command has looked it up. */
  profile?: string | undefined;
  workingDirectory: string;
  pretty: boolean;
  withTags: boolean;
  view: View;
  /** Whether `create` makes tables that keep their keys in the order written. */
  insertionOrder: boolean;
  /** The last `tableoptions` failed, so `insertionOrder` may not be what was meant. */
  lacksTableOptions?: boolean;
  tracesSql: boolean;
  hasEnded: boolean;
  /** The status of a program that ran in maprlite's place, to be passed on. */
  exitStatus?: number;
  /** See `memoryOf`. */
  readonly memory: Map<string, unknown>;
  readonly transaction: UserTransaction;
}

/** What a command that was called has to say of how it went. */
export interface Called {
  readonly errors: readonly MaprError[];
  readonly warnings: readonly string[];
}

/** The clusters that a session can reach by the name of a profile. */
export interface Destinations {
  readonly profiles: Profiles;
  readonly active: string;
  /** The profile that a new process would use. */
  readonly inherited: string;
  /** Undefined for this machine. */
  remote(name?: string): Remote | undefined;
  switchTo(name: string): void;
  /** Drops what is known of a profile that has changed. */
  forget(name: string): void;
}

/** What a command may ask of the program that runs it. */
export interface Host {
  /** Facts about this installation, by name. */
  readonly properties: Readonly<Record<'version' | 'home' | 'compat' | 'node' | 'platform' | 'timezone', string>>;
  readonly destinations: Destinations;
  /** Set under the vendor's own name and in its REST API, where an unsafe default has to stay. */
  readonly keepsVendorDefaults?: boolean;
  /** A user, with the groups named or else those that this machine gives them. */
  identityOf(user: string, groups?: readonly string[]): Identity;
  /** The number of a user or a group, if this machine knows the name. */
  accountId(kind: 'u' | 'g', name: string): number | undefined;
  accountName(uid: number): string | undefined;
  /** For a layout that holds tabs. A terminal gets spaces, since it shows the controls in text spelled out. */
  readonly tab: string;
  /** The columns of the terminal that shows the output; infinite for a pipe. */
  readonly width: number;
  standardInput(): ByteSource;
  showProgress(progress: Progress): void;
  /** Help on the command or group that the words name, or on all of them. */
  help(words: readonly string[]): string[];
  /** How to start maprlite again, as another process. */
  ownProgram(): OwnProgram;
  /** Runs another command in this session, with its checks and its audit records. Each value is as it would be typed. */
  call(command: Command, given: Iterable<readonly [string, string]>, input?: ByteSource): Promise<Called>;
  /** Does work in a session of its own on another home, with these variables changed. */
  inHome<T>(folder: string, work: (context: Context) => Promise<T>, env?: Readonly<Record<string, string>>): Promise<T>;
  /** Hears the signals that would end this process, until the function that it returns is called. */
  trapSignals(hear: (signal: NodeJS.Signals) => void): () => void;
  /** Resolves on the first of those signals, or after some seconds. */
  untilStopped(seconds: number | undefined): Promise<void>;
  /** A variable of the environment. */
  variable(name: string): string | undefined;
  /** From the terminal, or else the first line of standard input. */
  askNewPassword(): Promise<string>;
  /** Starts a server for this home. It logs to standard error. */
  serve(options: ServeOptions): Promise<RunningServer>;
  /** Hands a line to the operating system's shell, and returns its exit status. */
  runProgram(line: string): number;
  /** Runs commands in this session, by default dbshell's, and returns whether all of them succeeded. */
  runScript(source: ByteSource, language?: Language): Promise<boolean>;
  /** Runs a shell on standard input until it ends, and returns whether it ended well. */
  openShell(language?: Language): Promise<boolean>;
}

export interface Context {
  readonly cluster: Cluster;
  readonly session: Session;
  readonly host: Host;
}
