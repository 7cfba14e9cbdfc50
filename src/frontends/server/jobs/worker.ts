import { parentPort, workerData } from 'node:worker_threads';
import { Errno, MaprError } from '../../../base/errors.ts';
import type { Cluster } from '../../../cluster/cluster.ts';
import { Home } from '../../../cluster/home.ts';
import { errorForClient, hidePathsOf } from '../../../cluster/host-paths.ts';
import { deliver } from '../../../core/record-delivery.ts';
import { LOCAL } from '../../../remote/profile.ts';
import { deliverQueued } from '../../../services/replication/delivery.ts';
import { hasQueued } from '../../../storage/replica-queue/outbox.ts';
import { detachedWorld } from '../../cli/call.ts';
import { warningOfFailure } from '../../cli/call-record.ts';
import { clockOf, homeFolder, lockTimeoutMs } from '../../cli/environment.ts';
import { identityOf } from '../../cli/identity.ts';
import { Runner } from '../../cli/runner.ts';
import type { Installation, World } from '../../cli/world.ts';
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

/** The inside of a thread. It keeps its own connections to the home, and runs one job at a time. */
class Workplace {
  private readonly home: Home;
  private readonly notes: string[] = [];
  private readonly own: Cluster;
  private isBusy = false;
  /** The server's own work reports to whoever started it, who is told the paths of this machine. */
  private isForClient = false;
  private runners: Runner[] = [];
  private open: { source: Source; login: Login | undefined } | undefined;

  constructor(
    private readonly installation: Installation,
    private readonly setup: ThreadSetup,
  ) {
    const { env } = setup;
    this.home = new Home(
      homeFolder(env),
      { lockTimeoutMs: lockTimeoutMs(env), checkCancelled: this.checkCancelled },
      deliver,
    );
    hidePathsOf({ home: this.home.folder, log: (text) => this.notes.push(text) });
    this.own = this.contextOf(undefined).cluster;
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
        this.home.close();
        return [];
    }
  }

  /** A home that has been deleted is made again in the server's name, or the next client would be its administrator. */
  private openHome(): void {
    this.home.closeReplaced();
    void this.own.volumes;
  }

  /** The next job meets a failure again, and reports it. */
  private tidy(): void {
    if (!this.isBusy)
      warningOfFailure(
        () => {},
        () => this.home.closeSpareFiles(),
      );
  }

  /** Nobody is told of a write before it is committed, logged, and sent to its replicas. */
  private async run(orders: readonly Order[]): Promise<Outcome[]> {
    if (orders.length === 0) return [];
    this.openHome();
    const outcomes = (orders.length > 1 && (await this.inOneCommit(orders))) || (await this.inTurn(orders));
    this.settle();
    try {
      await this.deliver(orders[outcomes.findLastIndex((outcome) => 'value' in outcome)]?.login);
      return outcomes;
    } catch (thrown) {
      const failure = notReplicated(this.failed(thrown).failure);
      return outcomes.map((outcome) => ('value' in outcome ? { failure } : outcome));
    }
  }

  /** Undefined if nothing was kept, as when the disk filled up, so that each order can get an outcome of its own. */
  private async inOneCommit(orders: readonly Order[]): Promise<Outcome[] | undefined> {
    const { transaction } = this.home;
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
      // All have waited for the same lock, and for as long as the first.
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
    this.settle();
    if (open) await this.deliver(open.login);
    return { value: undefined, isDone: true };
  }

  private settle(): void {
    for (const runner of this.runners) runner.close();
    this.runners = [];
    warningOfFailure(
      (text) => this.notes.push(text),
      () => this.home.settle(),
    );
  }

  private async deliver(login: Login | undefined): Promise<void> {
    if (this.home.errands.length === 0 && !hasQueued()) return;
    try {
      for (const errand of this.home.errands.splice(0)) await errand();
      await deliverQueued(this.contextOf(login).cluster);
    } finally {
      this.settle();
    }
  }

  private contextOf(login: Login | undefined): JobContext {
    const env: World['env'] = login
      ? { MAPRLITE_USER: login.user, MAPRLITE_GROUPS: login.groups.join() }
      : this.setup.env;
    const now = clockOf(this.setup.env);
    const warn = (text: string): void => void this.notes.push(`warning for ${login?.user ?? 'the server'}: ${text}`);
    return {
      cluster: this.home.cluster({ ...identityOf(env), address: login?.address, now, warn }),
      runner: () => {
        const world = detachedWorld(this.installation, { ...this.setup.env, ...env, MAPRLITE_PROFILE: LOCAL });
        const knowsTerm = (term: string): boolean =>
          this.setup.givenUsers.some((name) => term === `u:${name}` || term === `g:${name}`);
        const runner = new Runner({
          ...world,
          checkCancelled: this.checkCancelled,
          clientAddress: login?.address,
          knowsTerm,
        });
        this.runners.push(runner);
        return runner;
      },
    };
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
    this.notes.push(describeBug(thrown, this.setup.env));
    return { failure: failureOf(internalError()) };
  }
}

function start({ name, input }: Order, context: JobContext): unknown {
  return (JOBS.get(name) as Job)(input, context);
}

export function workForServer(installation: Installation): void {
  const workplace = new Workplace(installation, workerData as ThreadSetup);
  parentPort?.on('message', async (request: Request) => {
    parentPort?.postMessage(await workplace.answer(request));
    if (request.kind === 'stop') parentPort?.close();
  });
}
