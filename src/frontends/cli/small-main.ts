// The entry point of the small bundles that bin/launch.js lists. It leaves out the shells and the server.
import { NO_TERMINAL } from '../../core/context.ts';
import type { Persona } from '../../core/lookup.ts';
import type { Shells } from './host.ts';
import { processWorld } from './process-world.ts';
import { runCommandLine } from './program.ts';

const NO_SHELLS: Shells = {
  runScript: (_, source, language) => NO_TERMINAL.runScript(source, language),
  open: (_, language) => NO_TERMINAL.openShell(language),
};

export async function main(persona: Persona): Promise<void> {
  process.exit(await runCommandLine(persona, process.argv.slice(2), processWorld(), NO_SHELLS));
}
