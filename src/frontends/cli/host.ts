// Gives commands the terminal, the standard input and the shells of the command line.
import { COMMANDS } from '../../../commands/index.ts';
import { type Host, NO_TERMINAL, noStandardInput } from '../../core/context.ts';
import { helpOn } from '../../core/help.ts';
import type { Language } from '../../core/language.ts';
import type { Persona } from '../../core/lookup.ts';
import type { RunningServer, ServeOptions } from '../../core/serving.ts';
import type { ByteSource } from '../../services/transfer/sources.ts';
import type { Printer } from './output/printer.ts';
import { progressBar } from './output/progress.ts';
import { askNewPassword } from './password-prompt.ts';
import type { Runner } from './runner.ts';
import { trapSignals, untilStopped } from './signals.ts';

/** The shells and the server are other front ends, so the runner reaches them only through this. */
export interface Shells {
  runScript(runner: Runner, source: ByteSource, language?: Language): Promise<boolean>;
  open(runner: Runner, language?: Language): Promise<boolean>;
  serve?(runner: Runner, options: ServeOptions): Promise<RunningServer>;
}

/** Makes the `Host` of each command of a runner, and knows who has its standard input. */
export class Hosts {
  private readsCommandsFromStdin = false;

  constructor(
    private readonly runner: Runner,
    private readonly shells: Shells,
  ) {}

  hostFor(persona: Persona, printer: Printer, warn: Host['warn'], wordsOf: Host['wordsOf'] = () => undefined): Host {
    const { runner, shells } = this;
    const { world, session } = runner;
    const delegating = (run: Promise<boolean>): Promise<boolean> => {
      printer.hasStreamed = true;
      return run;
    };
    return {
      warn,
      wordsOf,
      keepsVendorDefaults: persona === 'maprcli',
      get tab() {
        return world.stdout.isTerminal ? ' '.repeat(8) : '\t';
      },
      get width() {
        return world.stdout.isTerminal ? world.stdout.columns : Number.POSITIVE_INFINITY;
      },
      standardInput: () => this.standardInput(),
      showProgress: progressBar(world),
      help: (words) => helpOn(persona, words, world.stdout.columns, COMMANDS),
      trapSignals,
      untilStopped,
      askNewPassword: () => askNewPassword(this.standardInput('give --password'), world),
      serve: (options) => shells.serve?.(runner, options) ?? NO_TERMINAL.serve(options),
      runProgram: (line) => world.runProgram(session.destinations.passedOn(line)),
      runScript: (source, language) => delegating(shells.runScript(runner, source, language)),
      openShell: (language) => {
        this.readsCommandsFromStdin = true;
        return delegating(shells.open(runner, language));
      },
    };
  }

  private standardInput(otherwise?: string): ByteSource {
    const { stdin } = this.runner.world;
    if (stdin && !this.readsCommandsFromStdin) return stdin;
    throw noStandardInput(otherwise);
  }
}
