// A session is one caller. The command line, the shell, the server and the library each make one, and do all their
// work through it.

import { version } from '../../package.json';
import { Errno, hasId, MaprError } from '../base/errors.ts';
import { packagePath } from '../base/package.ts';
import type { Cluster } from '../cluster/cluster.ts';
import { Home } from '../cluster/home.ts';
import { LOCAL } from '../remote/profile.ts';
import { deliverQueued } from '../services/replication/delivery.ts';
import type { OwnProgram } from '../services/replication/gateway/supervisor.ts';
import type { Identity } from '../storage/access/caller.ts';
import { warningOfFailure } from '../storage/audit-outbox/recorder.ts';
import { homeDirectory } from '../storage/files/paths.ts';
import { hasQueued } from '../storage/replica-queue/outbox.ts';
import type { UserTransaction } from '../storage/volumes/user-transaction.ts';
import type { Outputs } from './command.ts';
import { Destinations, staysHere } from './destinations.ts';
import { identityOf } from './identity.ts';
import { type Output, say } from './output.ts';
import { deliver } from './record-delivery.ts';
import { environmentOf, type Settings } from './settings.ts';
import { newShellState, type ShellState } from './shell-state.ts';
import type { DocumentStore } from './store/document-store.ts';
import { LocalStore } from './store/local-store.ts';
import { RemoteStore } from './store/remote-store.ts';

export interface SessionOptions extends Settings {
  /** This clock takes the place of `now` and of the system's. */
  readonly clock?: (() => number) | undefined;
  /** The address is set where the caller is a client of the server. */
  readonly clientAddress?: string | undefined;
  /** Accepts a term of an ACE, such as `u:ana`, that neither the home nor the machine has a record of. */
  readonly knowsTerm?: ((term: string) => boolean) | undefined;
  /** Throws once the caller has given up on the running command. */
  readonly checkCancelled?: (() => void) | undefined;
  /** Receives each statement that SQLite runs. */
  readonly trace?: ((sql: string) => void) | undefined;
  /** The home is deleted after a trial run, so commits do not wait for the disk. */
  readonly isTrial?: boolean | undefined;
}

export type Warn = (text: string) => void;

/** A receiver takes a command's outputs, chunk by chunk, and its warnings. */
export interface Receiver {
  receive(output: Output): void | Promise<void>;
  warn: Warn;
  /** This is true once the receiver has been given a failure. */
  readonly hasFailed: boolean;
}

/** Hadoop tells bad usage from a failure by its exit status. */
export type Outcome = 'done' | 'failed' | 'bad usage' | 'cancelled';

/** The properties describe this installation. */
export type Properties = Readonly<Record<'version' | 'home' | 'compat' | 'node' | 'platform' | 'timezone', string>>;

const ignore: Warn = () => {};

export class Session {
  readonly identity: Identity;
  readonly clock: () => number;
  /** The state holds what one command of a shell or a script has set for the next. */
  readonly state: ShellState;
  readonly destinations: Destinations;
  /** This receiver was the last to be warned that the logs could not be written. */
  private warnedOfLogs: Receiver | undefined;

  /** A session opens no file until it is used. */
  constructor(
    readonly options: SessionOptions,
    private readonly home = new Home(options.home, options, deliver),
  ) {
    const { now, clock, user, groups, clientAddress } = options;
    this.clock = clock ?? (now === undefined ? Date.now : () => now);
    this.identity = { ...identityOf(user, groups), address: clientAddress };
    this.state = newShellState(homeDirectory(this.identity.user.name));
    this.destinations = new Destinations(options, this.state, home.transaction);
  }

  /** Returns a session for another caller that shares this one's open files and transaction. It needs no closing. */
  as(caller: Pick<SessionOptions, 'user' | 'groups' | 'clientAddress'>): Session {
    return new Session({ ...this.options, ...caller }, this.home);
  }

  get transaction(): UserTransaction {
    return this.home.transaction;
  }

  get properties(): Properties {
    const { home } = this.options;
    const { timeZone: timezone } = Intl.DateTimeFormat().resolvedOptions();
    const [compat, platform] = [packagePath('bin/compat'), `${process.platform} ${process.arch}`];
    return { version, home, compat, node: process.version, platform, timezone };
  }

  /** Says how to start another process of maprlite with this session's settings. */
  ownProgram(): OwnProgram {
    const { options } = this;
    if (options.clientAddress !== undefined)
      throw new MaprError(Errno.notPermitted, "a request may not start or stop a program on the server's machine", {
        hint: 'run the command on that machine',
      });
    const env = environmentOf({ ...options, profile: this.destinations.active });
    return { node: process.execPath, script: packagePath('bin/maprlite'), env };
  }

  /** Returns a cluster of the home, by default the first, whichever profile is active. */
  localCluster(warn: Warn = ignore, name?: string): Cluster {
    return this.home.cluster({ ...this.identity, now: this.clock, warn }, name);
  }

  /** Works like `localCluster`, but refuses while a profile is active. */
  cluster(warn?: Warn, name?: string): Cluster {
    const { active } = this.destinations;
    if (active !== LOCAL) throw staysHere('this', active);
    return this.localCluster(warn, name);
  }

  /** Returns the store of a profile's JSON tables, by default those of the active profile. */
  store(warn: Warn = ignore, profile?: string): DocumentStore {
    const remote = this.destinations.remote(profile);
    return remote ? new RemoteStore(remote, warn) : new LocalStore(this.localCluster(warn));
  }

  /**
   * Passes each output or failure of some work to the receiver, and then calls `finish`. An error that `start` throws
   * at once counts as bad usage. The receiver gets nothing before the work's audit records are in the logs.
   */
  async perform(start: () => Promise<Outputs>, receiver: Receiver): Promise<Outcome> {
    let started: Promise<Outputs> | undefined;
    try {
      started = start();
      for await (const output of await started) {
        this.writeLogsFor(receiver);
        await receiver.receive(output);
      }
    } catch (thrown) {
      const error = this.asError(thrown);
      this.writeLogsFor(receiver);
      await receiver.receive({ kind: 'failure', error });
      if (hasId(error, Errno.interrupted)) return 'cancelled';
    }
    await this.finish(receiver);
    return !started ? 'bad usage' : receiver.hasFailed ? 'failed' : 'done';
  }

  /**
   * Does what follows every write, since no daemon would do it later. It logs audit records and metrics, runs deferred
   * tasks, and sends queued changes to their replicas. A failure goes to the receiver.
   */
  async finish(receiver: Receiver): Promise<void> {
    this.writeLogsFor(receiver);
    const deferredTasks = this.home.deferredTasks.splice(0);
    if (deferredTasks.length === 0 && !hasQueued()) return;
    const replicate = (): Promise<void> => deliverQueued(this.localCluster((text) => receiver.warn(text)));
    for (const task of [...deferredTasks, replicate]) {
      try {
        for (const done of (await task()) ?? []) await receiver.receive(say(done, { done }));
      } catch (thrown) {
        await receiver.receive({ kind: 'failure', error: this.asError(thrown) });
      }
    }
    this.writeLogsFor(receiver);
  }

  /** Logs the audit records and the metrics, which is all that follows a read. */
  writeLogs(warn: Warn): void {
    warningOfFailure(warn, () => this.home.writeLogs());
  }

  /** Closes each cluster and volume that another process has removed. A long-lived session calls this before work. */
  closeReplaced(): void {
    this.home.closeReplaced();
  }

  /** Closes files where too many are open. No query or transaction may be open. */
  closeSpareFiles(): void {
    warningOfFailure(ignore, () => this.home.closeSpareFiles());
  }

  /** Logs the records that a transaction has delayed, and closes the files. An open transaction is rolled back. */
  close(warn: Warn = ignore): void {
    this.writeLogs(this.warnedOfLogs ? ignore : warn);
    this.home.close();
    this.destinations.close();
  }

  /** Each attempt to write the logs may wait for a lock, so a command makes no more after one has failed. */
  private writeLogsFor(receiver: Receiver): void {
    if (this.warnedOfLogs === receiver) return;
    this.warnedOfLogs = undefined;
    this.writeLogs((text) => {
      this.warnedOfLogs = receiver;
      receiver.warn(text);
    });
  }

  /** A bug ends one command, and not a shell with its open transaction. */
  private asError(thrown: unknown): MaprError {
    if (thrown instanceof MaprError) return thrown;
    if (this.options.isDebugging) throw thrown;
    return new MaprError(Errno.io, `internal error: ${String(thrown)}`, {
      hint: 'this is a bug in maprlite; MAPRLITE_DEBUG=1 shows where',
    });
  }
}
