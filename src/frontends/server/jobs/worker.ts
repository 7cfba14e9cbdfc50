// Runs jobs inside a worker thread.

import { parentPort, workerData } from 'node:worker_threads';
import { Errno, MaprError } from '../../../base/errors.ts';
import { errorForClient, hidePathsOf } from '../../../cluster/host-paths.ts';
import { GatheredAnswer } from '../../../core/answer.ts';
import { Session } from '../../../core/session.ts';
import type { Login } from '../auth/logins.ts';
import * as jobs from './all.ts';
import type { JobContext } from './job.ts';
import {
  describeBug,
  type Failure,
  failureOf,
  internalError,
  notReplicated,
  type Order,
  type Outcome,
  type Reply,
  type Request,
  type ThreadSetup,
} from './protocol.ts';

type Job = (input: unknown, context: JobContext) => unknown;
type Source = Iterator<unknown> | AsyncIterator<unknown>;

const TIDY_MS = 1000;

const JOBS = new Map<string, unknown>(Object.entries(jobs));

/** A runner keeps its own connections to the home, and runs one job at a time. */
class JobRunner {
  private readonly session: Session;
  private readonly notes: string[] = [];
  private isBusy = false;
  /** Only the server's own work may name this machine's paths in its errors. */
  private isForClient = false;
  private open: { source: Source; login: Login | undefined } | undefined;

  constructor(private readonly setup: ThreadSetup) {
    const { settings, givenUsers } = setup;
    const knowsTerm = (term: string): boolean =>
      givenUsers.some((name) => term === `u:${name}` || term === `g:${name}`);
    this.session = new Session({ ...settings, checkCancelled: this.checkCancelled, knowsTerm });
    hidePathsOf({ home: settings.home, log: (text) => this.notes.push(text) });
    setInterval(() => this.tidy(), TIDY_MS).unref();
  }

  async answer(request: Request): Promise<Reply> {
    this.isBusy = true;
    this.isForClient = request.kind !== 'run' || request.orders.some(({ login }) => login);
    const outcomes = await this.outcomesOf(request);
    this.isBusy = this.open !== undefined;
    return { outcomes, notes: this.notes.splice(0) };
  }

  private readonly checkCancelled = (): void => {
    if (Atomics.load(this.setup.cancelled, 0)) throw new MaprError(Errno.interrupted, 'the call was cancelled');
  };

  private async outcomesOf(request: Request): Promise<Outcome[]> {
    switch (request.kind) {
      case 'run':
        return this.run(request.orders).catch((thrown) => Array(request.orders.length).fill(this.failed(thrown)));
      case 'gather':
        return this.outcomesOf({ kind: 'run', orders: [{ ...request, input: JSON.parse(request.inputs) }] });
      case 'open stream':
        return [await this.attempt(() => this.openStream(request.order))];
      case 'pull':
        return [await this.attempt(() => this.pull())];
      case 'close stream':
        return [await this.attempt(() => this.closeStream())];
      case 'stop':
        this.session.close();
        return [];
    }
  }

  /** A home that has been deleted is made again in the server's name, or the next client would be its administrator. */
  private openHome(): void {
    this.session.closeReplaced();
    void this.session.localCluster().volumes;
  }

  /** A failure here is ignored, since the next job meets it again and reports it. */
  private tidy(): void {
    if (!this.isBusy) this.session.closeSpareFiles();
  }

  /** Nobody is told of a write before it is committed, logged, and sent to its replicas. */
  private async run(orders: readonly Order[]): Promise<Outcome[]> {
    if (orders.length === 0) return [];
    this.openHome();
    const outcomes = (orders.length > 1 && (await this.inOneCommit(orders))) || (await this.inTurn(orders));
    const [error] = await this.finish(orders[outcomes.findLastIndex((outcome) => 'value' in outcome)]?.login);
    if (!error) return outcomes;
    const failure = notReplicated(this.failed(error).failure);
    return outcomes.map((outcome) => ('value' in outcome ? { failure } : outcome));
  }

  /** Returns undefined if nothing was committed, as on a full disk, so that each order can be retried alone. */
  private async inOneCommit(orders: readonly Order[]): Promise<Outcome[] | undefined> {
    const { transaction } = this.session;
    transaction.begin();
    const outcomes = await this.inTurn(orders);
    try {
      transaction.commit();
      return outcomes;
    } catch (error) {
      if (error instanceof MaprError) return undefined;
      throw error;
    }
  }

  private async inTurn(orders: readonly Order[]): Promise<Outcome[]> {
    const outcomes: Outcome[] = [];
    for (const order of orders) {
      const last = outcomes.at(-1);
      // The other orders have waited just as long for the same lock, so they fail too.
      if (last && 'failure' in last && last.failure.id === Errno.busy) outcomes.push(last);
      else outcomes.push(await this.attempt(async () => ({ value: await start(order, this.contextOf(order.login)) })));
    }
    return outcomes;
  }

  private openStream(order: Order): Promise<Outcome> {
    this.openHome();
    this.open = { source: start(order, this.contextOf(order.login)) as Source, login: order.login };
    return this.pull();
  }

  private async pull(): Promise<Outcome> {
    try {
      const { value, done } = (await this.open?.source.next()) ?? { done: true };
      return done ? await this.closeStream() : { value };
    } catch (error) {
      await this.closeStream();
      throw error;
    }
  }

  private async closeStream(): Promise<Outcome> {
    const { open } = this;
    this.open = undefined;
    await open?.source.return?.();
    const [failure] = await this.finish(open?.login);
    if (failure) throw failure;
    return { value: undefined, isDone: true };
  }

  /** Finishes the work, and returns the failures of replication. */
  private async finish(login: Login | undefined): Promise<readonly MaprError[]> {
    const answer = new GatheredAnswer();
    await this.sessionOf(login).finish(answer);
    this.notes.push(...answer.warnings);
    return answer.errors;
  }

  private sessionOf(login: Login | undefined): Session {
    return login
      ? this.session.as({ user: login.user, groups: login.groups, clientAddress: login.address })
      : this.session;
  }

  private contextOf(login: Login | undefined): JobContext {
    const session = this.sessionOf(login);
    const warn = (text: string): void => void this.notes.push(`warning for ${login?.user ?? 'the server'}: ${text}`);
    return { session, cluster: session.localCluster(warn) };
  }

  private async attempt(work: () => Promise<Outcome>): Promise<Outcome> {
    try {
      return await work();
    } catch (thrown) {
      return this.failed(thrown);
    }
  }

  private failed(thrown: unknown): { failure: Failure } {
    if (thrown instanceof MaprError) return { failure: failureOf(this.isForClient ? errorForClient(thrown) : thrown) };
    this.notes.push(describeBug(thrown, this.setup.settings));
    return { failure: failureOf(internalError()) };
  }
}

function start({ name, input }: Order, context: JobContext): unknown {
  return (JOBS.get(name) as Job)(input, context);
}

export function workForServer(): void {
  const jobRunner = new JobRunner(workerData as ThreadSetup);
  parentPort?.on('message', async (request: Request) => {
    parentPort?.postMessage(await jobRunner.answer(request));
    if (request.kind === 'stop') parentPort?.close();
  });
}
