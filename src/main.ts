import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { MaprError } from './base/errors.ts';
import { escapeControls } from './base/text.ts';
import type { Persona } from './core/lookup.ts';
import { settingsOf } from './core/settings.ts';
import type { Shells } from './frontends/cli/host.ts';
import { Printer } from './frontends/cli/output/printer.ts';
import { processWorld } from './frontends/cli/process-world.ts';
import { Runner } from './frontends/cli/runner.ts';
import type { Installation, World } from './frontends/cli/world.ts';
import { workForServer as work } from './frontends/server/jobs/worker.ts';
import { startServer } from './frontends/server/server.ts';
import { answerTab } from './frontends/shell/completion/system-shell.ts';
import { endSession, runScript, withPrompts } from './frontends/shell/script.ts';

const HADOOP_BAD_USAGE = 255;
const SQLLINE_FAILED = 2;

const shells: Shells = {
  runScript,
  serve({ world }, options) {
    const log = (line: string): void => world.stderr.write(`${new Date().toISOString()} ${escapeControls(line)}\n`);
    return startServer({ ...options, session: settingsOf(world.env, world.packageFolder), log });
  },
  async open(runner, language) {
    const { stdin, stdout, env, packageFolder, importModule } = runner.world;
    if (!stdin) return false;
    if (!stdin.isTerminal || !stdout.isTerminal) return runScript(runner, stdin, language);
    if (env.TERM === 'dumb') return runScript(runner, withPrompts(runner, stdin, language), language);
    // A bundle of its own: Ink takes several times longer to load than a command takes to run.
    const terminal = await importModule<typeof import('./frontends/shell/terminal/start.ts')>(
      pathToFileURL(join(packageFolder, 'dist/terminal.mjs')).href,
    );
    const settings = runner.session.state;
    const isSilent = language?.isSilent?.(runner.session);
    return terminal.startTerminalShell({ packageFolder, language: language?.syntax.name, settings, isSilent });
  },
};

/** Runs one command line, and returns its exit status. */
export async function run(persona: Persona, argv: readonly string[], world: World): Promise<number> {
  if (persona === 'maprlite' && argv[0] === '__complete') return answerTab(argv.slice(1), world);
  let runner: Runner | undefined;
  try {
    runner = new Runner(world, shells);
    const asksVersion = persona === 'maprlite' && /^(--?version|-v)$/i.test(argv[0] ?? '');
    // These programs are one command each, and have no word to choose it.
    const isOneCommand = persona === 'expandaudit' || persona === 'sqlline';
    const words = isOneCommand ? [persona, ...argv] : asksVersion ? argv.with(0, 'version') : argv;
    const outcome = await runner.run(
      isOneCommand ? 'maprlite' : persona,
      words.map((text) => ({ text })),
    );
    const endedWell = await endSession(runner);
    if (runner.session.state.exitStatus) return runner.session.state.exitStatus;
    if (outcome === 'bad usage' && persona === 'hadoop') return HADOOP_BAD_USAGE;
    if (outcome === 'failed' && words[0] === 'sqlline') return SQLLINE_FAILED;
    return outcome === 'done' && endedWell ? 0 : 1;
  } catch (error) {
    if (!(error instanceof MaprError)) throw error;
    await new Printer(world, 'maprlite').printFailure(error);
    return 1;
  } finally {
    runner?.close();
  }
}

export async function main(persona: Persona, installation: Installation): Promise<void> {
  // Every write has blocked until it was done, and leaving at once spares Node the tidying of its heap.
  process.exit(await run(persona, process.argv.slice(2), processWorld(installation)));
}

/** The start of each of the server's threads. */
export function workForServer(): void {
  work();
}
