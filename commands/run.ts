import { delimiter, dirname } from 'node:path';
import { invalid } from '../src/base/errors.ts';
import { defineCommand, param } from '../src/core/command.ts';
import type { Context } from '../src/core/context.ts';
import { call } from '../src/core/invoke.ts';
import { inOtherHome } from '../src/core/other-home.ts';
import { hostPath, text } from '../src/core/param-types.ts';
import type { Session } from '../src/core/session.ts';
import { applyManifest, warningTo } from '../src/services/manifest/apply.ts';
import { runInThrowawayHome } from '../src/services/throwaway/run-program.ts';
import { readManifestFile, targetOf } from './apply/target.ts';
import { gatewayStop } from './gateway.ts';
import { encodingParam } from './shared/encoding.ts';

function environmentFor(home: string, session: Session): NodeJS.ProcessEnv {
  const { node, script, env } = session.ownProgram();
  const path = [session.properties.compat, dirname(script), env.PATH ?? '/usr/bin:/bin', dirname(node)];
  return { ...env, MAPRLITE_HOME: home, MAPRLITE_PROFILE: undefined, PATH: path.join(delimiter) };
}

/** A gateway that the script started would outlive its home. */
async function stopGateways({ cluster, session }: Context): Promise<void> {
  for (const name of cluster.clusters.names()) await call(gatewayStop, { cluster: name }, session);
}

export const run = defineCommand({
  dialect: 'maprlite',
  words: ['run'],
  summary: 'Run a script against a throwaway cluster, with maprcli, hadoop and the others on PATH',
  details: 'Its exit status is passed on, and signals are passed to it. However it ends, the cluster is deleted.',
  only: 'outside-shell',
  scope: 'machine',
  params: {
    file: param(hostPath, 'Apply this file to the cluster first', { aliases: ['f'] }),
    encoding: encodingParam,
    program: param(text('program', 'host-path'), 'The script and its arguments, after --', {
      operand: 'only',
      many: true,
      required: true,
    }),
  },
  examples: [["run -- bash -c 'maprcli volume create -name shop -path /shop && hadoop fs -ls /'"]],
  async run({ file, encoding, program: [program = '', ...words] }, context) {
    const { host, session, cluster } = context;
    if (program === '') throw invalid('the name of the program is empty', 'as in "run -- ./script.sh"');
    if (encoding && file === undefined) throw invalid('--encoding needs --file', 'it is the encoding of that file');
    const manifest = file === undefined ? undefined : await readManifestFile(file, encoding, host);
    const { status, error } = await runInThrowawayHome({
      program,
      args: words,
      environmentFor: (home) => environmentFor(home, session),
      prepare: (home, isInterrupted) =>
        inOtherHome(session, home, async (fresh) => {
          // Whoever first opens a home is its administrator.
          fresh.cluster.volumes.catalog.administrator();
          const target = warningTo(cluster.caller.warn, targetOf(fresh));
          for await (const _ of manifest ? applyManifest({ manifest, prunes: false }, target) : []) {
            // Signals are heard only between turns of the event loop.
            await new Promise(setImmediate);
            if (isInterrupted()) return;
          }
        }),
      cleanUp: (home) => inOtherHome(session, home, stopGateways),
      trapSignals: (hear) => host.trapSignals(hear),
    });
    session.state.exitStatus = status;
    if (error) throw error;
  },
});
