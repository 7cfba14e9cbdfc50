// Runs a program against a temporary home that is deleted afterwards, for "maprlite run".

import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { codeOf, Errno, MaprError } from '../../base/errors.ts';
import { onHostPath } from '../../base/path-errors.ts';

function removeFolder(folder: string): void {
  onHostPath(folder, () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
}

function statusAfter(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal];
}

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

/** The exit statuses of a shell, so that they are not taken for a failure of the script. */
const [NOT_EXECUTABLE, NOT_FOUND] = [126, 127];

export interface ThrowawayRun {
  readonly program: string;
  readonly args: readonly string[];
  environmentFor(home: string): NodeJS.ProcessEnv;
  /** Fills the new home. It should stop early once `isInterrupted` says so. */
  prepare(home: string, isInterrupted: () => boolean): Promise<void>;
  /** Runs after the program, before the home is deleted. */
  cleanUp(home: string): Promise<void>;
  /** Hears the signals that would end this process, until the function that it returns is called. */
  trapSignals(hear: (signal: NodeJS.Signals) => void): () => void;
}

/** Returns the program's exit status, with the error if it could not be started. Signals are passed on to it. */
export async function runInThrowawayHome(run: ThrowawayRun): Promise<{ status: number; error?: MaprError }> {
  const { spawn } = await import('node:child_process');
  let signalled: NodeJS.Signals | undefined;
  let child: ChildProcess | undefined;
  let home: string | undefined;
  const release = run.trapSignals((signal) => {
    signalled = signal;
    child?.kill(signal);
  });
  try {
    home = onHostPath(tmpdir(), () => mkdtempSync(resolve(tmpdir(), 'maprlite-run-')));
    await run.prepare(home, () => signalled !== undefined);
    if (signalled) return { status: statusAfter(signalled) };
    try {
      child = spawn(run.program, run.args, { stdio: 'inherit', env: run.environmentFor(home) });
      const [status, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals | null];
      return { status: signal ? statusAfter(signal) : (status ?? 1) };
    } catch (error) {
      return {
        status: codeOf(error) === 'ENOENT' ? NOT_FOUND : NOT_EXECUTABLE,
        error: failureToStart(run.program, error),
      };
    } finally {
      // What the script did to its home must not hide how it ended.
      await run.cleanUp(home).catch(() => {});
    }
  } finally {
    if (home) removeFolder(home);
    release();
  }
}
