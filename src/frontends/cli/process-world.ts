import { fstatSync, statSync } from 'node:fs';
import { constants } from 'node:os';
import { writeAll } from '../../base/descriptors.ts';
import { codeOf } from '../../base/errors.ts';
import { childProcess, once } from '../../base/lazy.ts';
import { fromSystemError } from '../../base/path-errors.ts';
import { descriptorSource } from '../../services/transfer/sources.ts';
import { DRIVER_ENVIRONMENT } from '../../storage/sqlite/read-only.ts';
import { ReaderGone, type Sink, type World } from './world.ts';

const tty = (): typeof import('node:tty') => require('node:tty');

/** Loading node:tty takes longer than most commands do, so files, pipes and /dev/null are told apart without it. */
function isTerminal(descriptor: number): boolean {
  const opened = fstatSync(descriptor);
  if (!opened.isCharacterDevice()) return false;
  return opened.rdev !== statSync('/dev/null', { throwIfNoEntry: false })?.rdev && tty().isatty(descriptor);
}

function sinkOf(descriptor: 1 | 2, beforeWrite: () => void): Sink {
  const name = descriptor === 1 ? 'standard output' : 'standard error';
  const onTerminal = once(() => isTerminal(descriptor));
  return {
    get isTerminal() {
      return onTerminal();
    },
    get columns() {
      if (!onTerminal()) return Number.POSITIVE_INFINITY;
      return (descriptor === 1 ? process.stdout : process.stderr).columns || 80;
    },
    write(data) {
      beforeWrite();
      try {
        writeAll(descriptor, data);
      } catch (error) {
        // There is nowhere to report that a report failed.
        if (descriptor === 2) return;
        throw ['EPIPE', 'ECONNRESET'].includes(codeOf(error) ?? '') ? new ReaderGone() : fromSystemError(error, name);
      }
    },
  };
}

/** Runs a line in the system's shell, on this process's terminal or pipes. */
export function runProgram(line: string): number {
  // A piped standard input holds the rest of the script, which the program must not eat.
  const stdin = isTerminal(0) ? 'inherit' : 'ignore';
  const { status, signal } = childProcess().spawnSync(line, { shell: true, stdio: [stdin, 'inherit', 'inherit'] });
  return signal ? 128 + constants.signals[signal] : (status ?? 1);
}

export function processWorld(): World {
  Object.assign(process.env, DRIVER_ENVIRONMENT);
  let showsStatus = false;
  const showStatus = (text?: string): void => {
    if (text !== undefined || showsStatus) writeAll(2, `\r${text ?? ''}\x1b[K`);
    showsStatus = text !== undefined;
  };
  return {
    env: process.env,
    stdout: sinkOf(1, showStatus),
    stderr: sinkOf(2, showStatus),
    stdin: {
      ...descriptorSource(0, 'stdin'),
      get isTerminal() {
        return isTerminal(0);
      },
    },
    showStatus,
    runProgram,
  };
}
