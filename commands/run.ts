import { mkdtempSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { delimiter, dirname, resolve as resolvePath } from 'node:path';
import { codeOf, Errno, invalid, MaprError } from '../src/base/errors.ts';
import { onHostPath } from '../src/base/path-errors.ts';
import { defineCommand, param } from '../src/core/command.ts';
import type { Context } from '../src/core/context.ts';
import { call } from '../src/core/invoke.ts';
import { inOtherHome } from '../src/core/other-home.ts';
import { hostPath, text } from '../src/core/param-types.ts';
import type { Session } from '../src/core/session.ts';
import { applyManifest, warningTo } from '../src/services/manifest/apply.ts';
import { readManifestFile, targetOf } from './apply/target.ts';
import { gatewayStop } from './gateway.ts';
import { encodingParam } from './shared/encoding.ts';

const childProcess = (): typeof import('node:child_process') => require('node:child_process');

function removeFolder(folder: string): void {
  onHostPath(folder, () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
}

function statusAfter(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal];
}

function environmentFor(home: string, session: Session): NodeJS.ProcessEnv {
  const { node, script, env } = session.ownProgram();
  const path = [session.properties.compat, dirname(script), env.PATH ?? '/usr/bin:/bin', dirname(node)];
  return { ...env, MAPRLITE_HOME: home, MAPRLITE_PROFILE: undefined, PATH: path.join(delimiter) };
}

/** As a shell has them, so that they are not taken for a failure of the script. */
const [NOT_EXECUTABLE, NOT_FOUND] = [126, 127];

function failureToStart(program: string, error: unknown): MaprError {
  const [id, cause, hint] =
    codeOf(error) === 'ENOENT'
      ? [Errno.notFound, 'No such program', 'start a script here with ./, and check its #! line']
      : [
          Errno.accessDenied,
          `it cannot be run: ${codeOf(error)}`,
          'make it executable with chmod +x, or put bash before it',
        ];
  return new MaprError(id, cause, { place: program, hint });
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
    let heard: NodeJS.Signals | undefined;
    let child: import('node:child_process').ChildProcess | undefined;
    const runIn = async (home: string): Promise<number> => {
      await inOtherHome(session, home, async (fresh) => {
        // Whoever first opens a home is its administrator.
        fresh.cluster.volumes.catalog.administrator();
        const steps = manifest
          ? applyManifest({ manifest, prunes: false }, warningTo(cluster.caller.warn, targetOf(fresh)))
          : [];
        for await (const _ of steps) {
          // Signals are heard only between turns of the event loop.
          await new Promise(setImmediate);
          if (heard) return;
        }
      });
      if (heard) return statusAfter(heard);
      return (
        new Promise<number>((resolve, reject) => {
          child = childProcess().spawn(program, words, { stdio: 'inherit', env: environmentFor(home, session) });
          child
            .once('error', reject)
            .once('exit', (status, signal) => resolve(signal ? statusAfter(signal) : (status ?? 1)));
        })
          .catch((error) => {
            session.state.exitStatus = codeOf(error) === 'ENOENT' ? NOT_FOUND : NOT_EXECUTABLE;
            throw failureToStart(program, error);
          })
          // What the script did to its home must not hide how it ended.
          .finally(() => inOtherHome(session, home, stopGateways).catch(() => {}))
      );
    };
    const release = host.trapSignals((signal) => {
      heard = signal;
      child?.kill(signal);
    });
    let home: string | undefined;
    try {
      home = onHostPath(tmpdir(), () => mkdtempSync(resolvePath(tmpdir(), 'maprlite-run-')));
      session.state.exitStatus = await runIn(home);
    } finally {
      if (home) removeFolder(home);
      release();
    }
  },
});
