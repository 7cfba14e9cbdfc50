import { join } from 'node:path';
import type { Host, Session } from '../../commands/core/context.ts';
import type { Command } from '../../commands/core/declare.ts';
import type { Output } from '../../commands/core/output.ts';
import type { AceContext } from '../../commands/core/types.ts';
import { version } from '../../package.json';
import type { Identity } from '../access/caller.ts';
import { Errno, hasId, invalid, MaprError } from '../base/errors.ts';
import { escapeControls } from '../base/text.ts';
import type { Cluster } from '../cluster/cluster.ts';
import { Home } from '../cluster/home.ts';
import { homeDirectory } from '../fs/paths.ts';
import type { ByteSource } from '../transfer/sources.ts';
import { accountId, accountTest, clockOf, homeFolder, identityOf, lockTimeoutMs } from './environment.ts';
import type { FrontEndArgs } from './flags.ts';
import { commandHelp, groupHelp, helpOn } from './help.ts';
import { findCommand, type Persona, unknownCommand } from './lookup.ts';
import { Printer } from './output/printer.ts';
import { progressBar } from './output/progress.ts';
import { parseArguments } from './parse.ts';
import type { Word } from './words.ts';
import type { World } from './world.ts';

/** The shells are built on the runner, so it reaches them only through this. */
export interface Shells {
  runScript(runner: Runner, source: ByteSource): Promise<boolean>;
  open(runner: Runner): Promise<boolean>;
}

/** Hadoop tells bad usage from a failure by its exit status. */
export type Outcome = 'done' | 'failed' | 'bad usage' | 'cancelled';

export interface RunOptions {
  readonly isInShell?: boolean;
  /** Adds the place in a script to an error. */
  readonly locate?: (error: MaprError) => MaprError;
}

function isHelpFlag(word: Word | undefined): boolean {
  return /^(--?h|--?help|help)$/i.test(word?.text ?? '');
}

/** maprcli takes -json before the command's words as well. */
function withLeadingFlagsLast(words: readonly Word[]): readonly Word[] {
  const [, withValue, alone] = /^--?(?:(cluster)|(json|yaml|noheader|long))$/i.exec(words[0]?.text ?? '') ?? [];
  if (!withValue && !alone) return words;
  const count = withValue ? 2 : 1;
  return [...withLeadingFlagsLast(words.slice(count)), ...words.slice(0, count)];
}

/** Runs commands in one session, against one home. */
export class Runner {
  readonly session: Session;
  readonly identity: Identity;
  private readonly home: Home;
  private readonly clock: () => number;
  /** The flags of the running command. Those of `shell` itself pass to the commands that it runs. */
  private flags: FrontEndArgs = {};
  private readsCommandsFromStdin = false;

  constructor(
    readonly world: World,
    private readonly shells: Shells,
  ) {
    const { env, checkCancelled } = world;
    this.identity = identityOf(env);
    this.clock = clockOf(env);
    this.home = new Home(homeFolder(env), {
      lockTimeoutMs: lockTimeoutMs(env),
      checkCancelled,
      trace: (sql) => this.trace(sql),
    });
    this.session = {
      workingDirectory: homeDirectory(this.identity.user.name),
      pretty: false,
      withTags: true,
      view: 'json',
      insertionOrder: false,
      tracesSql: false,
      hasEnded: false,
      transaction: this.home.transaction,
    };
  }

  cluster(warn: (text: string) => void = () => {}, name?: string): Cluster {
    return this.home.cluster({ ...this.identity, now: this.clock, warn }, name);
  }

  /** Runs one command, and prints its result or its failure. */
  async run(
    persona: Persona,
    typed: readonly Word[],
    { locate = (error) => error, isInShell }: RunOptions = {},
  ): Promise<Outcome> {
    const outer = this.flags;
    const words = withLeadingFlagsLast(typed);
    const printer = new Printer(this.world, persona);
    // Known before parsing, so that a slip in the flags is reported in the form asked for.
    const asked = words.flatMap(({ text }) => /^--?(json|yaml)$/i.exec(text)?.[1]?.toLowerCase() ?? []);
    printer.flags = asked[0] ? { [asked[0]]: true } : { json: outer.json, yaml: outer.yaml };
    let outcome: Outcome = 'bad usage';
    try {
      const start = this.prepare(persona, words, printer, isInShell === true);
      outcome = 'failed';
      this.flags = printer.flags;
      for await (const output of await start()) {
        await printer.print(
          output.kind === 'failure' && output.error ? { ...output, error: locate(output.error) } : output,
        );
      }
      printer.finish(this.clock());
      return printer.hasFailed ? 'failed' : 'done';
    } catch (thrown) {
      const error = thrown instanceof MaprError ? thrown : this.internalError(thrown);
      await printer.printFailure(locate(error));
      printer.finish(this.clock());
      return hasId(error, Errno.interrupted) ? 'cancelled' : outcome;
    } finally {
      this.world.showStatus(undefined);
      this.flags = outer;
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
    this.home.close();
  }

  /** Checks everything that was typed, and returns the work to do. */
  private prepare(
    persona: Persona,
    words: readonly Word[],
    printer: Printer,
    isInShell: boolean,
  ): () => Promise<Iterable<Output> | AsyncIterable<Output>> {
    const { columns } = this.world.stdout;
    const showing = (lines: string[]) => async (): Promise<Output[]> => [{ kind: 'text', lines }];
    const match = findCommand(persona, words, isInShell);
    const { command, group, wordsUsed } = match;
    if (!command) {
      if (words.length === 0 || isHelpFlag(words[wordsUsed])) {
        // As in `hadoop mfs -help ls`.
        const topic = group.find((each) => each.words[wordsUsed] === words[wordsUsed + 1]?.text.replace(/^-?/, '-'));
        return showing(
          topic?.dialect === 'hadoop' ? commandHelp(persona, topic, columns) : groupHelp(persona, group, columns),
        );
      }
      throw unknownCommand(isInShell ? 'shell' : persona, match, words);
    }
    printer.commandName = command.words.at(-1)?.replace(/^-/, '') ?? '';
    const warned = new Set<string>();
    const warn = (text: string): void => {
      if (!warned.has(text)) printer.warn(text);
      warned.add(text);
    };
    const { workingDirectory } = this.session;
    const context: AceContext = { workingDirectory, warn, accountExists: accountTest(this.world.env) };
    const { args, frontEnd } = parseArguments(command, words.slice(wordsUsed), context);
    if (frontEnd.help) return showing(commandHelp(persona, command, columns));
    printer.flags = { ...(frontEnd.json || frontEnd.yaml ? {} : printer.flags), ...frontEnd };
    return () => this.execute(command, args, this.cluster(warn, frontEnd.cluster), this.hostFor(persona, printer));
  }

  private async execute(
    command: Command,
    args: object,
    cluster: Cluster,
    host: Host,
  ): Promise<Iterable<Output> | AsyncIterable<Output>> {
    const result = await command.run(args, { cluster, session: this.session, host });
    return !result ? [] : 'kind' in result ? [result] : result;
  }

  private hostFor(persona: Persona, printer: Printer): Host {
    const { world, shells, home } = this;
    const delegating = (run: Promise<boolean>): Promise<boolean> => {
      printer.hasStreamed = true;
      return run;
    };
    return {
      get properties() {
        const { version: node, platform, arch } = process;
        const { timeZone: timezone } = Intl.DateTimeFormat().resolvedOptions();
        const compat = join(world.packageFolder, 'bin', 'compat');
        return { version, home: home.folder, compat, node, platform: `${platform} ${arch}`, timezone };
      },
      identityOf: (user, groups) => identityOf({ MAPRLITE_USER: user, MAPRLITE_GROUPS: groups?.join(',') }),
      accountId,
      get tab() {
        return world.stdout.isTerminal ? ' '.repeat(8) : '\t';
      },
      standardInput: () => {
        if (world.stdin && !this.readsCommandsFromStdin) return world.stdin;
        throw invalid('standard input belongs to the shell', 'name a file, or run this command outside the shell');
      },
      showProgress: progressBar(world),
      help: (words) => helpOn(persona, words, world.stdout.columns),
      runProgram: (line) => world.runProgram(line),
      runScript: (source) => delegating(shells.runScript(this, source)),
      openShell: () => {
        this.readsCommandsFromStdin = true;
        return delegating(shells.open(this));
      },
    };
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
