// Runs typed lines in one session, and prints what they return.
import { COMMANDS } from '../../../commands/index.ts';
import type { MaprError } from '../../base/errors.ts';
import { escapeControls } from '../../base/text.ts';
import { parseTexts, textsOf } from '../../core/arguments.ts';
import { type Command, type Outputs, outputsOf, type Result } from '../../core/command.ts';
import type { Context } from '../../core/context.ts';
import { staysHere } from '../../core/destinations.ts';
import { type FrontEndArgs, frontEndFlagsOf } from '../../core/flags.ts';
import { commandHelp, helpAskedFor } from '../../core/help.ts';
import { invoke, withoutRepeats } from '../../core/invoke.ts';
import { type Persona, unknownCommand } from '../../core/lookup.ts';
import { type Outcome, Session } from '../../core/session.ts';
import { type Settings, settingsOf } from '../../core/settings.ts';
import type { Word } from '../../core/words.ts';
import { LOCAL } from '../../remote/profile.ts';
import { findCommand } from './commands.ts';
import { assignWords, formatIn, withLeadingFlagsLast } from './grammar.ts';
import { Hosts, type Shells } from './host.ts';
import { Printer } from './output/printer.ts';
import type { World } from './world.ts';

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

async function showing(lines: string[]): Promise<Outputs> {
  return [{ kind: 'text', lines }];
}

export class Runner {
  readonly session: Session;
  private readonly hosts: Hosts;
  /** The flags of the running command. Those of `shell` itself pass to the commands that it runs. */
  private flags: FrontEndArgs = {};

  constructor(
    readonly world: World,
    shells: Shells,
    settings: Settings = settingsOf(world.env),
  ) {
    this.session = new Session({ ...settings, checkCancelled: world.checkCancelled, trace: (sql) => this.trace(sql) });
    this.hosts = new Hosts(this, shells);
  }

  warn(text: string): void {
    this.printerFor('shell').warn(text);
  }

  /** Runs one command, and prints its result or its failure. */
  run(persona: Persona, typed: readonly Word[], { locate, isInShell = false }: RunOptions = {}): Promise<Outcome> {
    const words = withLeadingFlagsLast(typed);
    const printer = this.printerFor(persona);
    const format = formatIn(words);
    if (format) printer.flags = { [format]: true };
    if (locate) printer.locate = locate;
    return this.printing(printer, () => {
      const match = findCommand(persona, words, isInShell);
      if (match.command) return this.start(persona, match.command, words.slice(match.wordsUsed), printer);
      const help = helpAskedFor(persona, match, words, this.world.stdout.columns, COMMANDS);
      if (help) return showing(help);
      throw unknownCommand(isInShell ? 'shell' : persona, match, words, COMMANDS);
    });
  }

  /** The same for a statement of another language, which `work` carries out. */
  perform(work: Work, { placeOf, vendorLines, isOnStandardError }: FailureReport): Promise<Outcome> {
    const printer = this.printerFor('shell');
    if (vendorLines && !printer.isStructured)
      printer.vendorFailure = (error) => ({ lines: vendorLines(error), place: placeOf?.(error), isOnStandardError });
    else if (placeOf) printer.locate = (error) => error.within(placeOf(error));
    return this.printing(printer, async () => {
      const { active } = this.session.destinations;
      if (active !== LOCAL) throw staysHere('this statement', active);
      const warn = withoutRepeats((text) => printer.warn(text));
      return outputsOf(await work(this.contextFor(printer, warn)));
    });
  }

  /** A context for work that prints nothing, such as a prompt or a completion. */
  quietContext(): Context {
    return this.contextFor(this.printerFor('shell'), () => {});
  }

  /** Prints a failure that is no command's. */
  async report(error: MaprError): Promise<void> {
    const printer = this.printerFor('shell');
    await printer.printFailure(error);
    printer.finish(this.session.clock());
  }

  close(): void {
    this.session.close((text) => new Printer(this.world, 'shell').warn(text));
  }

  private contextFor(printer: Printer, warn: (text: string) => void): Context {
    const { session } = this;
    return {
      cluster: session.localCluster(warn),
      store: session.store(warn, LOCAL),
      session,
      host: this.hosts.hostFor('shell', printer, warn),
    };
  }

  private printerFor(persona: Persona): Printer {
    const printer = new Printer(this.world, persona);
    printer.flags = { json: this.flags.json, yaml: this.flags.yaml };
    return printer;
  }

  private async printing(printer: Printer, start: () => Promise<Outputs>): Promise<Outcome> {
    const outer = this.flags;
    const restoreProfile = this.session.destinations.mark();
    this.flags = printer.flags;
    try {
      const outcome = await this.session.perform(start, printer);
      printer.finish(this.session.clock());
      return outcome;
    } finally {
      this.flags = outer;
      restoreProfile();
    }
  }

  /** Acts on the flags that belong to the command line, and invokes the command with the other words. */
  private start(persona: Persona, command: Command, words: readonly Word[], printer: Printer): Promise<Outputs> {
    const { session } = this;
    printer.commandName = command.words.at(-1)?.replace(/^-/, '') ?? '';
    const assigned = assignWords(command, words);
    if (assigned.has('help')) return showing(commandHelp(persona, command, this.world.stdout.columns, COMMANDS));
    const warn = withoutRepeats((text) => printer.warn(text));
    const host = this.hosts.hostFor(persona, printer, warn, (name) => assigned.get(name));
    const ownFlags = frontEndFlagsOf(command);
    const [own, others]: [Record<string, string | string[]>, Record<string, string | string[]>] = [{}, {}];
    for (const [name, given] of assigned) {
      const texts = given.map(({ text }) => text);
      (name in ownFlags ? own : others)[name] = command.params[name]?.many ? texts : (texts[0] ?? '');
    }
    const context = { workingDirectory: session.state.workingDirectory, warn };
    const flags: FrontEndArgs = parseTexts(command, ownFlags, textsOf(ownFlags, own), context, host.wordsOf);
    printer.flags = { ...(flags.json || flags.yaml ? {} : printer.flags), ...flags };
    this.flags = printer.flags;
    if (flags.profile !== undefined) session.destinations.chooseFor(command, flags.profile);
    return invoke(command, others, session, host);
  }

  private trace(sql: string): void {
    if (!this.session.state.tracesSql && !/^(DEBUG|TRACE)$/.test(this.flags['cli.loglevel'] ?? '')) return;
    this.world.stderr.write(`sql: ${escapeControls(sql.trim().replace(/\s+/g, ' '))}\n`);
  }
}
