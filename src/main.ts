// The entry point of the command line, with all commands, the shells and the server.
import { escapeControls } from './base/text.ts';
import type { Persona } from './core/lookup.ts';
import { settingsOf } from './core/settings.ts';
import type { Shells } from './frontends/cli/host.ts';
import { processWorld } from './frontends/cli/process-world.ts';
import { runCommandLine } from './frontends/cli/program.ts';
import type { World } from './frontends/cli/world.ts';
import { answerTab } from './frontends/shell/completion/system-shell.ts';
import { runScript, withPrompts } from './frontends/shell/script.ts';

const shells: Shells = {
  runScript,
  async serve({ world }, options) {
    const { startServer } = await import('./frontends/server/server.ts');
    const log = (line: string): void => world.stderr.write(`${new Date().toISOString()} ${escapeControls(line)}\n`);
    return startServer({ ...options, session: settingsOf(world.env), log });
  },
  async open(runner, language) {
    const { stdin, stdout, env } = runner.world;
    if (!stdin) return false;
    if (!stdin.isTerminal || !stdout.isTerminal) return runScript(runner, stdin, language);
    if (env.TERM === 'dumb') return runScript(runner, withPrompts(runner, stdin, language), language);
    // A bundle of its own: Ink takes several times longer to load than a command takes to run.
    const terminal = await import('#terminal');
    const settings = runner.session.state;
    const isSilent = language?.isSilent?.(runner.session);
    return terminal.startTerminalShell({ language: language?.syntax.name, settings, isSilent });
  },
};

/** Runs one command line, and returns its exit status. */
export async function run(persona: Persona, argv: readonly string[], world: World): Promise<number> {
  if (persona === 'maprlite' && argv[0] === '__complete') return answerTab(argv.slice(1), world);
  return runCommandLine(persona, argv, world, shells);
}

export async function main(persona: Persona): Promise<void> {
  // Every write has blocked until it was done, and leaving at once spares Node the tidying of its heap.
  process.exit(await run(persona, process.argv.slice(2), processWorld()));
}

/** Each of the server's threads starts here. */
export async function workForServer(): Promise<void> {
  (await import('./frontends/server/jobs/worker.ts')).workForServer();
}
