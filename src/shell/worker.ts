import { parentPort, workerData } from 'node:worker_threads';
import { Errno, invalid, MaprError } from '../base/errors.ts';
import { Runner } from '../cli/runner.ts';
import { ReaderGone, type Sink, type World } from '../cli/world.ts';
import { complete } from './completion/complete.ts';
import { type Reply, type Request, RUNNING, Signal, type WorkerSetup } from './protocol.ts';
import { endSession, firstWordOf, runScript, runStatement } from './script.ts';
import { type Statement, splitStatements } from './statement.ts';

/** How far a command may run ahead of the pager. */
const MAX_BACKLOG = 1 << 16;

const { signals, packageFolder } = workerData as WorkerSetup;

function send(reply: Reply): void {
  parentPort?.postMessage(reply);
}

function checkCancelled(): void {
  if (Atomics.load(signals, Signal.cancelled)) throw new MaprError(Errno.interrupted, 'the command was cancelled');
}

function sinkOf(isError: boolean): Sink {
  return {
    isTerminal: true,
    get columns() {
      return Atomics.load(signals, Signal.columns);
    },
    write(data) {
      // Not a cancellation: by the time that a command prints, its changes are made.
      if (!isError && Atomics.load(signals, Signal.readerGone)) throw new ReaderGone();
      const text = data.toString();
      Atomics.add(signals, Signal.backlog, text.length);
      send({ kind: 'output', text, isError });
      for (
        let backlog = Atomics.load(signals, Signal.backlog);
        backlog > MAX_BACKLOG;
        backlog = Atomics.load(signals, Signal.backlog)
      ) {
        Atomics.wait(signals, Signal.backlog, backlog);
      }
    },
  };
}

const world: World = {
  env: process.env,
  stdout: sinkOf(false),
  stderr: sinkOf(true),
  packageFolder,
  importModule: (specifier) => import(specifier),
  checkCancelled,
  checkWatched() {
    if (Atomics.load(signals, Signal.readerGone))
      throw new MaprError(Errno.interrupted, 'the rest of the script was not run');
  },
  showStatus: (text) => send({ kind: 'status', text }),
  runProgram(line) {
    Atomics.store(signals, Signal.programStatus, RUNNING);
    send({ kind: 'program', line });
    Atomics.wait(signals, Signal.programStatus, RUNNING);
    return Atomics.load(signals, Signal.programStatus);
  },
};

const runner = new Runner(world, { runScript, open: async () => false });

function sendReady(succeeded: boolean): void {
  const { transaction, hasEnded } = runner.session;
  send({
    kind: 'ready',
    succeeded,
    session: { user: runner.identity.user.name, isInTransaction: transaction.isOpen, hasEnded },
  });
}

let hasUnconfirmedFailure = false;

/** A typo leaves a transaction open. But the commit after it may have been pasted, so it has to be given twice. */
async function runTyped(statement: Statement): Promise<boolean> {
  const { transaction } = runner.session;
  if (hasUnconfirmedFailure && firstWordOf(statement) === 'commit' && !transaction.hasFailed) {
    hasUnconfirmedFailure = false;
    await runner.report(
      invalid('a command in this transaction failed', 'commit again to keep the others, or rollback'),
    );
    return false;
  }
  const succeeded = (await runStatement(runner, statement)) === 'done';
  hasUnconfirmedFailure = transaction.isOpen && (hasUnconfirmedFailure || !succeeded);
  return succeeded;
}

async function answer(request: Request): Promise<void> {
  if (request.kind === 'complete')
    return send({ kind: 'completions', completions: complete(runner, request.text, request.rest) });
  if (request.kind === 'run') {
    const [statement] = splitStatements(request.text).statements;
    return sendReady(!statement || (await runTyped(statement)));
  }
  const endedWell = await endSession(runner);
  runner.close();
  sendReady(endedWell);
  parentPort?.close();
}

parentPort?.on('message', answer);
sendReady(true);
