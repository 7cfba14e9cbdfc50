import type { ChildProcess, SpawnOptions } from 'node:child_process';
import { Errno, MaprError } from '../../../base/errors.ts';
import { childProcess } from '../../../base/lazy.ts';
import type { Cluster } from '../../../cluster/cluster.ts';
import { Listeners } from '../../../storage/node/listeners.ts';
import { homeOf } from '../../../storage/replica-queue/folders.ts';
import type { Volumes } from '../../../storage/volumes/volumes.ts';
import { formatAddress, type HostPort } from './addresses.ts';
import { retryIntervalMs } from './conf.ts';
import { listenOn, WATCH_MS } from './listener.ts';
import { logGateway, logPath } from './log.ts';
import { pause } from './pause.ts';

export interface OwnProgram {
  readonly node: string;
  readonly script: string;
  readonly env: Readonly<Record<string, string | undefined>>;
}

const RESTARTS = 3;
/** A gateway that has run this long has its restarts back. */
const HEALTHY_MS = 600_000;
const POLL_MS = 20;
const KEPT_STDERR = 2000;

/** Starts, watches and stops the gateway processes of a cluster. They take their orders from the catalog, not by signal. */
export class Supervisor {
  private readonly volumes: Volumes;
  private readonly listeners: Listeners;

  constructor(
    cluster: Cluster,
    private readonly program: OwnProgram,
  ) {
    this.volumes = cluster.volumes;
    this.listeners = new Listeners(this.volumes);
    this.volumes.transaction.requireNone();
    this.volumes.requireClusterAction(cluster.caller, 'ss');
  }

  /** Puts a gateway on record, and returns its address. A port that is taken is refused at once. */
  async configure(wanted: HostPort): Promise<string> {
    retryIntervalMs(this.volumes);
    let address = formatAddress(wanted);
    if (!this.listeners.isRunning(address)) {
      const { createServer } = await import('node:net');
      const probe = createServer();
      address = await listenOn(probe, wanted);
      await new Promise((resolve) => probe.close(resolve));
    }
    this.listeners.configure(address);
    return address;
  }

  /** Returns once the gateway listens. A supervisor that is waiting out its interval tries again at once. */
  async start(address: string): Promise<void> {
    const { listeners } = this;
    listeners.update(address, { retryAt: null, lastExit: null });
    let hasEnded = false;
    if (!listeners.isSupervised(address)) {
      const child = this.spawn(['start', '--foreground'], address, { detached: true, stdio: 'ignore' });
      child.once('exit', () => {
        hasEnded = !listeners.isSupervised(address);
      });
      child.unref();
      listeners.update(address, { supervisorPid: child.pid ?? null });
    }
    const hasFailed = (): boolean => hasEnded || typeof listeners.get(address)?.retryAt === 'number';
    await this.waitUntil(() => listeners.isRunning(address) || hasFailed());
    if (listeners.isRunning(address)) return;
    throw new MaprError(
      Errno.io,
      `the gateway did not start: ${listeners.get(address)?.lastExit ?? 'its supervisor ended'}`,
      {
        place: address,
        hint: `see ${logPath(this.volumes, 'gatewayinit.log')}`,
      },
    );
  }

  /** Returns once the processes that are no longer wanted have let go of their ports. */
  async awaitStopped(addresses: readonly string[]): Promise<void> {
    const { listeners } = this;
    if (
      await this.waitUntil(() => !addresses.some((each) => listeners.isRunning(each) || listeners.isSupervised(each)))
    )
      return;
    throw new MaprError(Errno.busy, 'a gateway has been told to stop, but still runs', {
      hint: 'it ends with its present request',
    });
  }

  /** Keeps a gateway running for as long as it is wanted. Times are the machine's, whatever MAPRLITE_NOW says. */
  async supervise(address: string): Promise<void> {
    const { listeners, volumes } = this;
    const lock = listeners.lockSupervisor(address);
    try {
      for (let restarts = 0; listeners.isWanted(address); await pause(WATCH_MS)) {
        volumes.catalog.db.options.checkCancelled?.();
        // One that outlived an earlier supervisor.
        if (listeners.isRunning(address)) continue;
        const began = Date.now();
        const lastExit = await this.runOnce(address, restarts);
        if (!listeners.isWanted(address)) break;
        if (Date.now() - began >= HEALTHY_MS) restarts = 0;
        listeners.update(address, { lastExit });
        this.log('ERROR', `gateway ${address} ended: ${lastExit}`);
        if (restarts === RESTARTS) await this.rest(address, retryIntervalMs(volumes));
        restarts = (restarts % RESTARTS) + 1;
      }
      this.log('INFO', `gateway ${address} is stopped`);
    } finally {
      lock.close();
    }
  }

  private async rest(address: string, intervalMs: number): Promise<void> {
    const { listeners } = this;
    listeners.update(address, { retryAt: Date.now() + intervalMs });
    this.log('ERROR', `gateway ${address} was restarted ${RESTARTS} times; next try in ${intervalMs / 1000} s`);
    while (listeners.isWanted(address) && (listeners.get(address)?.retryAt ?? 0) > Date.now()) await pause(WATCH_MS);
  }

  /** Returns why it ended. */
  private async runOnce(address: string, restarts: number): Promise<string> {
    const child = this.spawn(['serve'], address, { stdio: ['ignore', 'ignore', 'pipe'] });
    let [said, ending] = ['', ''];
    child.stderr?.on('data', (data) => {
      said = (said + data).slice(-KEPT_STDERR);
    });
    child.once('close', (status, signal) => {
      ending = signal ? `killed by ${signal}` : `exit status ${status}`;
    });
    try {
      this.listeners.update(address, { pid: child.pid ?? null, restarts, retryAt: null });
      this.log('INFO', `${restarts > 0 ? `restart ${restarts} of` : 'starting'} gateway ${address}, pid ${child.pid}`);
      while (!ending && this.listeners.isWanted(address)) {
        this.volumes.catalog.db.options.checkCancelled?.();
        await pause(WATCH_MS);
      }
    } finally {
      // Also ends one that hangs. Each of its writes is a transaction, and sources send again what was not confirmed.
      child.kill('SIGKILL');
    }
    return [ending, /^error: (.*)/m.exec(said)?.[1]].filter(Boolean).join(': ');
  }

  private spawn(words: readonly string[], address: string, options: SpawnOptions): ChildProcess {
    const { node, script, env } = this.program;
    const args = [script, 'gateway', ...words, '--listen', address, '--cluster', this.volumes.clusterName];
    const child = childProcess().spawn(node, args, {
      ...options,
      cwd: '/',
      env: { ...env, MAPRLITE_HOME: homeOf(this.volumes) },
    });
    return child.on('error', (error) => this.log('ERROR', `cannot start ${node}: ${error.message}`));
  }

  private async waitUntil(holds: () => boolean): Promise<boolean> {
    const { lockTimeoutMs, checkCancelled } = this.volumes.catalog.db.options;
    for (const end = Date.now() + lockTimeoutMs; !holds(); await pause(POLL_MS)) {
      checkCancelled?.();
      if (Date.now() > end) return false;
    }
    return true;
  }

  private log(level: 'INFO' | 'ERROR', text: string): void {
    logGateway(this.volumes, level, text, 'gatewayinit.log');
  }
}
