import { Errno, hasId, MaprError } from '../../base/errors.ts';
import { escapeControls } from '../../base/text.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { Home } from '../../cluster/home.ts';
import { type Command, type Outputs, outputsOf, type Result } from '../../core/command.ts';
import type { Context, Session } from '../../core/context.ts';
import { type Output, say } from '../../core/output.ts';
import type { AceContext } from '../../core/param-types.ts';
import { deliver as deliverRecords } from '../../core/record-delivery.ts';
import { remoteRunOf, staysHere } from '../../core/remote-route.ts';
import { LOCAL } from '../../remote/profile.ts';
import { deliverQueued } from '../../services/replication/delivery.ts';
import type { NameCheck } from '../../storage/access/ace.ts';
import type { Identity } from '../../storage/access/caller.ts';
import { homeDirectory } from '../../storage/files/paths.ts';
import { hasQueued } from '../../storage/replica-queue/outbox.ts';
import { aceNameCheck } from './ace-names.ts';
import { type CallAnswer, Collector, type Given, wordsOfCall } from './call.ts';
import { recordingCall, warningOfFailure } from './call-record.ts';
import { SessionDestinations } from './destination.ts';
import { clockOf, homeFolder, lockTimeoutMs } from './environment.ts';
import { formatIn, helpAskedFor, profileIn, withLeadingFlagsLast } from './first-look.ts';
import type { FrontEndArgs } from './flags.ts';
import { assignWords } from './grammar.ts';
import { commandHelp } from './help.ts';
import { Hosts, NO_SHELLS } from './host.ts';
import { identityOf } from './identity.ts';
import { findCommand, type Persona, unknownCommand } from './lookup.ts';
import { Printer } from './output/printer.ts';
import { parseArguments } from './parse.ts';
import type { Word } from './words.ts';
import type { World } from './world.ts';

/** Hadoop tells bad usage from a failure by its exit status. */
export type Outcome = 'done' | 'failed' | 'bad usage' | 'cancelled';

export interface RunOptions {
  readonly isInShell?: boolean;
  /** Adds the place in a script to an error. */
  readonly locate?: (error: MaprError) => MaprError;
}

export interface FailureReport {
  /** The place in a script. */
  readonly placeOf?: ((error: MaprError) => string) | undefined;
  readonly vendorLines?: ((error: MaprError) => string[]) | undefined;
  readonly isOnStandardError?: boolean | undefined;
}

type Work = (context: Context) => Result | Promise<Result>;

function warnOnce(printer: Printer): (text: string) => void {
  const warned = new Set<string>();
  return (text) => {
    if (!warned.has(text)) printer.warn(text);
    warned.add(text);
  };
}

function showing(lines: string[]): () => Promise<Outputs> {
  return async (): Promise<Output[]> => [{ kind: 'text', lines }];
}

/** Runs commands in one session, against one home. */
export class Runner {
  readonly session: Session;
  readonly identity: Identity;
  readonly destinations: SessionDestinations;
  private readonly home: Home;
  private readonly hosts: Hosts;
  private readonly clock: () => number;
  /** The printer of the last command, if that has warned that the logs could not be written. */
  private unsettled: Printer | undefined;
  /** The flags of the running command. Those of `shell` itself pass to the commands that it runs. */
  private flags: FrontEndArgs = {};

  constructor(
    readonly world: World,
    shells = NO_SHELLS,
  ) {
    const { env, checkCancelled } = world;
    this.clock = world.clock ?? clockOf(env);
    this.identity = { ...identityOf(env), address: world.clientAddress };
    this.home = new Home(
      homeFolder(env),
      {
        lockTimeoutMs: lockTimeoutMs(env),
        checkCancelled,
        trace: (sql) => this.trace(sql),
      },
      deliverRecords,
    );
    this.session = {
      workingDirectory: homeDirectory(this.identity.user.name),
      pretty: false,
      withTags: true,
      view: 'json',
      insertionOrder: false,
      tracesSql: false,
      hasEnded: false,
      memory: new Map(),
      transaction: this.home.transaction,
    };
    this.destinations = new SessionDestinations(world, this.home.folder, this.session);
    this.hosts = new Hosts(this, this.home.folder, shells, (other) => new Runner(other));
  }

  /** The cluster on this machine. It is refused while a profile is active. */
  cluster(warn?: (text: string) => void, name?: string): Cluster {
    this.requireLocal('this');
    return this.localCluster(warn, name);
  }

  private requireLocal(what: string): void {
    if (this.destinations.active !== LOCAL) throw staysHere(what, this.destinations.active);
  }

  private localCluster(warn: (text: string) => void = () => {}, name?: string): Cluster {
    return this.home.cluster({ ...this.identity, now: this.clock, warn }, name);
  }

  warn(text: string): void {
    this.printerFor('shell').warn(text);
  }

  /** Runs one command, and prints its result or its failure. */
  async run(
    persona: Persona,
    typed: readonly Word[],
    { locate = (error) => error, isInShell }: RunOptions = {},
  ): Promise<Outcome> {
    const words = withLeadingFlagsLast(typed);
    const printer = this.printerFor(persona);
    const format = formatIn(words);
    if (format) printer.flags = { [format]: true };
    return this.printing(printer, locate, () => this.prepare(persona, words, printer, isInShell === true));
  }

  /** The same for a statement of another language, which `work` carries out. */
  perform(work: Work, { placeOf, vendorLines, isOnStandardError }: FailureReport): Promise<Outcome> {
    const printer = this.printerFor('shell');
    const isPlacedApart = vendorLines && !printer.isStructured;
    if (isPlacedApart)
      printer.vendorFailure = (error) => ({ lines: vendorLines(error), place: placeOf?.(error), isOnStandardError });
    const locate = (error: MaprError): MaprError => (placeOf && !isPlacedApart ? error.within(placeOf(error)) : error);
    return this.printing(printer, locate, () => async () => {
      this.requireLocal('this statement');
      return outputsOf(await work(this.contextFor('shell', printer, warnOnce(printer))));
    });
  }

  /** Runs one command for a program. Nothing is printed, and a failure is part of the answer. */
  async call(command: Command, given: Given): Promise<CallAnswer> {
    const collector = new Collector(this.world, 'maprlite');
    await this.printing(
      collector,
      (error) => error,
      () => this.prepareCommand('maprlite', command, wordsOfCall(command, given), collector),
    );
    return collector.collected;
  }

  /** Follows what a program has written through `cluster` with the logs and deliveries that follow a command. */
  async conclude(): Promise<CallAnswer> {
    const collector = new Collector(this.world, 'maprlite');
    this.settle(collector);
    await this.finishWork(collector);
    return collector.collected;
  }

  /** The same for a read, which has nothing to deliver. */
  writeLogs(warn: (text: string) => void): void {
    warningOfFailure(warn, () => this.home.settle());
  }

  /** For a program that keeps a runner between its calls. */
  closeReplaced(): void {
    this.home.closeReplaced();
  }

  /** For work that prints nothing, such as a prompt or a completion. */
  quietContext(): Context {
    return this.contextFor('shell', this.printerFor('shell'), () => {});
  }

  private printerFor(persona: Persona): Printer {
    const printer = new Printer(this.world, persona);
    printer.flags = { json: this.flags.json, yaml: this.flags.yaml };
    return printer;
  }

  private async printing(
    printer: Printer,
    locate: (error: MaprError) => MaprError,
    prepare: () => () => Promise<Outputs>,
  ): Promise<Outcome> {
    const outer = this.flags;
    const restoreProfile = this.destinations.mark();
    let outcome: Outcome = 'bad usage';
    try {
      const start = prepare();
      outcome = 'failed';
      this.flags = printer.flags;
      for await (const output of await start()) {
        this.settle(printer);
        await printer.print(
          output.kind === 'failure' && output.error ? { ...output, error: locate(output.error) } : output,
        );
      }
      this.settle(printer);
      await this.finishWork(printer);
      printer.finish(this.clock());
      return printer.hasFailed ? 'failed' : 'done';
    } catch (thrown) {
      const error = thrown instanceof MaprError ? thrown : this.internalError(thrown);
      this.settle(printer);
      await printer.printFailure(locate(error));
      if (!hasId(error, Errno.interrupted)) await this.finishWork(printer);
      printer.finish(this.clock());
      return hasId(error, Errno.interrupted) ? 'cancelled' : outcome;
    } finally {
      this.world.showStatus(undefined);
      this.flags = outer;
      if (printer.flags.profile !== undefined) restoreProfile();
    }
  }

  /** Reports a failure that belongs to no command. */
  async report(error: MaprError): Promise<void> {
    const printer = new Printer(this.world, 'shell');
    printer.flags = this.flags;
    await printer.printFailure(error);
    printer.finish(this.clock());
  }

  close(): void {
    // What a transaction held up until the session ended.
    if (this.unsettled)
      warningOfFailure(
        () => {},
        () => this.home.settle(),
      );
    else this.settle(new Printer(this.world, 'shell'));
    this.home.close();
    this.destinations.close();
  }

  /** Checks everything that was typed, and returns the work to do. */
  private prepare(
    persona: Persona,
    words: readonly Word[],
    printer: Printer,
    isInShell: boolean,
  ): () => Promise<Outputs> {
    const match = findCommand(persona, words, isInShell);
    if (match.command) return this.prepareCommand(persona, match.command, words.slice(match.wordsUsed), printer);
    const help = helpAskedFor(persona, match, words, this.world.stdout.columns);
    if (help) return showing(help);
    throw unknownCommand(isInShell ? 'shell' : persona, match, words);
  }

  private prepareCommand(
    persona: Persona,
    command: Command,
    words: readonly Word[],
    printer: Printer,
  ): () => Promise<Outputs> {
    printer.commandName = command.words.at(-1)?.replace(/^-/, '') ?? '';
    const warn = warnOnce(printer);
    const profile = profileIn(command, words);
    if (profile !== undefined) printer.flags = { ...printer.flags, profile };
    const isRemote = this.destinations.choose(command, profile, warn);
    const { workingDirectory } = this.session;
    const named = (): Cluster => this.localCluster(warn, assignWords(command, words).get('cluster')?.[0]?.text);
    const checkName: NameCheck = (...term) => aceNameCheck(this.world, named)(...term);
    const context: AceContext = { workingDirectory, warn, isRemote, checkName: isRemote ? undefined : checkName };
    const { args, frontEnd } = parseArguments(command, words, context);
    if (frontEnd.help) return showing(commandHelp(persona, command, this.world.stdout.columns));
    printer.flags = { ...(frontEnd.json || frontEnd.yaml ? {} : printer.flags), ...frontEnd };
    const remote = isRemote ? this.destinations.remote() : undefined;
    if (remote) {
      const typed = new Map([...assignWords(command, words)].map(([name, given]) => [name, given.map((w) => w.text)]));
      const within = { remote, typed, warn, session: this.session, host: this.hosts.hostFor(persona, printer) };
      return async () => outputsOf(await remoteRunOf(command, remote.profile.name)(args, within));
    }
    return () => {
      const within = this.contextFor(persona, printer, warn, frontEnd.cluster);
      return recordingCall(command, words, within.cluster, () => command.run(args, within));
    };
  }

  private contextFor(persona: Persona, printer: Printer, warn: (text: string) => void, cluster?: string): Context {
    return {
      cluster: this.localCluster(warn, cluster),
      session: this.session,
      host: this.hosts.hostFor(persona, printer),
    };
  }

  /** With no daemon, a command sends what it has queued for replicas before it returns. */
  private async finishWork(printer: Printer): Promise<void> {
    const errands = this.home.errands.splice(0);
    if (errands.length === 0 && !hasQueued()) return;
    const deliver = (): Promise<void> => deliverQueued(this.localCluster((text) => printer.warn(text)));
    for (const errand of [...errands, deliver]) {
      try {
        for (const done of (await errand()) ?? []) await printer.print(say(done, { done }));
      } catch (thrown) {
        await printer.printFailure(thrown instanceof MaprError ? thrown : this.internalError(thrown));
      }
    }
    this.settle(printer);
  }

  /** Before anyone is told of an outcome, its audit records and its counts are in the logs. */
  private settle(printer: Printer): void {
    // Each try may wait for a lock, so a command makes no more after one has failed.
    if (this.unsettled === printer) return;
    this.unsettled = undefined;
    const warn = (text: string): void => {
      this.unsettled = printer;
      printer.warn(text);
    };
    this.writeLogs(warn);
  }

  /** A bug ends one command, not the shell with its open transaction. */
  private internalError(thrown: unknown): MaprError {
    if (this.world.env.MAPRLITE_DEBUG) throw thrown;
    return new MaprError(Errno.io, `internal error: ${String(thrown)}`, {
      hint: 'this is a bug in maprlite; MAPRLITE_DEBUG=1 shows where',
    });
  }

  private trace(sql: string): void {
    if (!this.session.tracesSql && !/^(DEBUG|TRACE)$/.test(this.flags['cli.loglevel'] ?? '')) return;
    this.world.stderr.write(`sql: ${escapeControls(sql.trim().replace(/\s+/g, ' '))}\n`);
  }
}
