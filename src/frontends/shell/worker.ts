import { parentPort, workerData } from 'node:worker_threads';
import { Errno, MaprError } from '../../base/errors.ts';
import { endSession } from '../cli/program.ts';
import { Runner } from '../cli/runner.ts';
import { ReaderGone, type Sink, type World } from '../cli/world.ts';
import { dbshellDialect, dialectOf } from './dialect.ts';
import { LANGUAGES } from './languages/all.ts';
import { type Reply, type Request, RUNNING, Signal, type WorkerSetup } from './protocol.ts';
import { runScript } from './script.ts';

/** How far a command may run ahead of the pager. */
const MAX_BACKLOG = 1 << 16;

const { signals, language: languageName, settings } = workerData as WorkerSetup;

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
Object.assign(runner.session.state, settings);
const language = LANGUAGES.find(({ syntax }) => syntax.name === languageName);
const dialect = language ? dialectOf(runner, language) : dbshellDialect(runner);

function sendReady(succeeded: boolean): void {
  const { transaction, state } = runner.session;
  send({
    kind: 'ready',
    succeeded,
    session: { prompts: dialect.prompts(), isInTransaction: transaction.isOpen, hasEnded: state.hasEnded },
  });
}

async function answer(request: Request): Promise<void> {
  if (request.kind === 'complete')
    return send({ kind: 'completions', completions: await dialect.complete(request.text, request.rest) });
  if (request.kind === 'run') return sendReady(await dialect.run(request.text));
  const endedWell = await endSession(runner);
  runner.close();
  sendReady(endedWell);
  parentPort?.close();
}

parentPort?.on('message', answer);
sendReady(true);
