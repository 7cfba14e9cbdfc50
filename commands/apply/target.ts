// Hands src/services/manifest what it cannot import: a way to run a step, and the input of the front end.
import { dirname } from 'node:path';
import type { Context, Host } from '../../src/core/context.ts';
import { call } from '../../src/core/invoke.ts';
import { inOtherHome } from '../../src/core/other-home.ts';
import type { Manifest } from '../../src/services/manifest/manifest.ts';
import { readManifest } from '../../src/services/manifest/read.ts';
import type { Target } from '../../src/services/manifest/run-step.ts';
import { textSource } from '../shared/encoding.ts';
import { COMMANDS } from './commands.ts';
import { SCHEMA } from './schema.ts';

/** The cluster of a command's context, as something that a manifest can be applied to. */
export function targetOf({ cluster, session }: Context): Target {
  return {
    cluster,
    schema: SCHEMA,
    call: (name, flags, input) => call(COMMANDS[name], flags, session, input && { standardInput: () => input }),
    inOtherHome: (home, work, standIn) =>
      inOtherHome(session, home, (other) => work(targetOf(other)), { standIn, isTrial: true }),
  };
}

/** Reads the manifest in a file of this machine, or on standard input for `-`. */
export function readManifestFile(
  file: string,
  encoding: string | undefined,
  host: Host,
  prunes = false,
): Promise<Manifest> {
  const source = textSource(file === '-' ? undefined : file, encoding, host);
  return readManifest(source, { schema: SCHEMA, folder: dirname(file), prunes });
}
