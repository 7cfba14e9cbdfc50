import { join } from 'node:path';
import { version } from '../../../package.json';
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import type { Host } from '../../core/context.ts';
import type { Language } from '../../core/language.ts';
import type { RunningServer, ServeOptions } from '../../core/serving.ts';
import { LOCAL } from '../../remote/profile.ts';
import type { ByteSource } from '../../services/transfer/sources.ts';
import { loginTerms } from './ace-names.ts';
import { detachedWorld } from './call.ts';
import { helpOn } from './help.ts';
import { accountId, accountName, identityOf } from './identity.ts';
import type { Persona } from './lookup.ts';
import type { Printer } from './output/printer.ts';
import { progressBar } from './output/progress.ts';
import { askNewPassword } from './password-prompt.ts';
import type { Runner } from './runner.ts';
import { trapSignals, untilStopped } from './signals.ts';
import type { World } from './world.ts';

/** The shells and the server are built on the runner, so it reaches them only through this. */
export interface Shells {
  runScript(runner: Runner, source: ByteSource, language?: Language): Promise<boolean>;
  open(runner: Runner, language?: Language): Promise<boolean>;
  serve?(options: ServeOptions, world: World): Promise<RunningServer>;
}

function refuseShell(): never {
  throw invalid('a call cannot start a shell, a script or a server', 'run it on the command line');
}

export const NO_SHELLS: Shells = { runScript: refuseShell, open: refuseShell };

/** Makes the `Host` of each command of a session, and knows who has its standard input. */
export class Hosts {
  private readsCommandsFromStdin = false;
  /** What stands for standard input while one command calls another. */
  private givenInput: ByteSource | undefined;

  constructor(
    private readonly runner: Runner,
    private readonly home: string,
    private readonly shells: Shells,
    private readonly newRunner: (world: World) => Runner,
  ) {}

  hostFor(persona: Persona, printer: Printer): Host {
    const { runner, shells, home } = this;
    const { world, destinations } = runner;
    const delegating = (run: Promise<boolean>): Promise<boolean> => {
      printer.hasStreamed = true;
      return run;
    };
    return {
      get properties() {
        const { version: node, platform, arch } = process;
        const { timeZone: timezone } = Intl.DateTimeFormat().resolvedOptions();
        const compat = join(world.packageFolder, 'bin', 'compat');
        return { version, home, compat, node, platform: `${platform} ${arch}`, timezone };
      },
      destinations,
      keepsVendorDefaults: persona === 'maprcli' || world.clientAddress !== undefined,
      identityOf: (user, groups) => identityOf({ MAPRLITE_USER: user, MAPRLITE_GROUPS: groups?.join(',') }),
      accountId,
      accountName,
      get tab() {
        return world.stdout.isTerminal ? ' '.repeat(8) : '\t';
      },
      get width() {
        return world.stdout.isTerminal ? world.stdout.columns : Number.POSITIVE_INFINITY;
      },
      standardInput: () => this.standardInput(),
      showProgress: progressBar(world),
      help: (words) => helpOn(persona, words, world.stdout.columns),
      ownProgram() {
        if (world.clientAddress !== undefined)
          throw new MaprError(Errno.notPermitted, "a request may not start or stop a program on the server's machine", {
            hint: 'run the command on that machine',
          });
        const env = { ...world.env, MAPRLITE_PROFILE: destinations.active };
        return { node: process.execPath, script: join(world.packageFolder, 'bin', 'maprlite'), env };
      },
      call: (command, given, input) => {
        this.givenInput = input;
        return runner.call(command, given).finally(() => {
          this.givenInput = undefined;
        });
      },
      inHome: async (folder, work, changed) => {
        const env = { ...world.env, ...changed, MAPRLITE_HOME: folder, MAPRLITE_PROFILE: LOCAL };
        const { checkCancelled } = world;
        // A trial under another identity stands for a cluster elsewhere, whose accounts are not known here.
        const knowsTerm = (term: string): boolean => !!changed?.MAPRLITE_USER || loginTerms(home).includes(term);
        const trial = { ...detachedWorld(world, env), knowsTerm };
        const other = this.newRunner({ ...trial, ...(checkCancelled && { checkCancelled }) });
        try {
          return await work(other.quietContext());
        } finally {
          other.close();
        }
      },
      trapSignals,
      untilStopped,
      variable: (name) => world.env[name],
      askNewPassword: () => askNewPassword(this.standardInput('give --password'), world),
      serve: (options) => (shells.serve ?? refuseShell)(options, world),
      runProgram: (line) => world.runProgram(destinations.passedOn(line)),
      runScript: (source, language) => delegating(shells.runScript(runner, source, language)),
      openShell: (language) => {
        this.readsCommandsFromStdin = true;
        return delegating(shells.open(runner, language));
      },
    };
  }

  private standardInput(otherwise = 'name a file'): ByteSource {
    const { stdin } = this.runner.world;
    if (this.givenInput) return this.givenInput;
    if (stdin && !this.readsCommandsFromStdin) return stdin;
    throw invalid('standard input belongs to the shell', `${otherwise}, or run this command outside the shell`);
  }
}
