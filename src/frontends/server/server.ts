// Starts and stops `maprlite serve`. The main thread runs the listeners (REST, GraphQL, gRPC and Kafka), and a pool of
// worker threads (`jobs/`) does the work on the database.
import { codeOf, Errno, invalid, MaprError } from '../../base/errors.ts';
import { once } from '../../base/lazy.ts';
import { Accounts } from '../../cluster/users/accounts.ts';
import type { ServerSettings } from '../../core/serving.ts';
import { LISTENERS, type ListenerName, type RunningServer } from '../../core/serving.ts';
import { readModel } from '../../query/graphql/model/read-model.ts';
import { LOCAL } from '../../remote/profile.ts';
import { addressesOf, isLoopback } from './addresses.ts';
import { Logins } from './auth/logins.ts';
import { checkCertificate } from './certificate.ts';
import { Counters } from './counters.ts';
import { Intake } from './intake.ts';
import { Pool } from './jobs/pool.ts';
import { withoutRepeats } from './log.ts';
import type { Listen, Listener, ServerParts } from './parts.ts';
import { keepUp } from './upkeep.ts';

/** A listener and its libraries load only if its port is on. */
const LISTEN: Record<ListenerName, () => Promise<Listen>> = {
  admin: async () => (await import('./http/listener.ts')).listenAdmin,
  rest: async () => (await import('./http/listener.ts')).listenRest,
  grpc: async () => (await import('./grpc/listener.ts')).listenGrpc,
  kafka: async () => (await import('./kafka/listener.ts')).listenKafka,
};

function checkSettings({ host, ports, tls, allowsPlainText, graphql, kafkaAdvertise, log }: ServerSettings): void {
  if (graphql && 'sdl' in graphql) readModel(graphql.sdl);
  if (LISTENERS.every((name) => ports[name] === undefined)) throw invalid('every port is off', 'leave one on');
  if (kafkaAdvertise && ports.kafka === undefined)
    throw invalid('an address is advertised for Kafka, whose port is off', 'leave one of the two out');
  if (!tls && !allowsPlainText && !isLoopback(host)) {
    throw invalid(
      `beyond loopback, on ${host}, passwords and data would travel in plain text`,
      'give --cert and --key, or --allow-plaintext on a network that you trust',
    );
  }
  if (tls) checkCertificate(tls, log);
}

function cannotListen(error: unknown, name: ListenerName, host: string, port: number): unknown {
  // gRPC keeps only the text of the system's error.
  const code = /\bE(ADDRINUSE|ADDRNOTAVAIL|ACCES|NOTFOUND|AI_AGAIN|INVAL|AFNOSUPPORT)\b/.exec(
    `${codeOf(error)} ${error}`,
  )?.[0];
  if (!code || error instanceof MaprError) return error;
  const place = `--${name}-port`;
  const hint = `choose another, or 0 for a free one; --port 0 does so for all`;
  if (code === 'EADDRINUSE') return new MaprError(Errno.busy, `port ${port} is in use`, { place, hint });
  if (code === 'EACCES') return new MaprError(Errno.accessDenied, `port ${port} may not be used`, { place, hint });
  return invalid(`${host} is no address of this machine`, 'give one that is, or 0.0.0.0 for all').within('--listen');
}

/** Resolves once the home has opened and every port takes calls. */
export async function startServer(given: ServerSettings): Promise<RunningServer> {
  checkSettings(given);
  // Whatever profile the home has chosen, a server answers from its own data.
  const settings = { ...given, session: { ...given.session, profile: LOCAL } };
  const logins = new Logins(new Accounts(settings.session.home), settings);
  if (!logins.hasUsers) settings.log('nobody can log in yet: run "maprlite user add <name>", or give --user');
  const pool = new Pool({ ...settings, log: withoutRepeats(settings.log) });
  const intake = new Intake(settings.maxBodyBytes);
  const parts: ServerParts = { settings, logins, pool, intake, counters: new Counters(), log: settings.log };
  const listeners = new Map<ListenerName, Listener>();
  let stopUpkeep = (): void => {};
  const close = once(async (): Promise<void> => {
    stopUpkeep();
    await Promise.all([...listeners.values()].map((listener) => listener.close()));
    await pool.close();
  });
  try {
    await pool.call('checkHome', undefined, undefined);
    for (const name of LISTENERS) {
      const port = settings.ports[name];
      if (port === undefined) continue;
      const listen = await LISTEN[name]();
      listeners.set(
        name,
        await listen(parts, port).catch((error: unknown) =>
          Promise.reject(cannotListen(error, name, settings.host, port)),
        ),
      );
    }
  } catch (error) {
    await close();
    throw error;
  }
  stopUpkeep = keepUp(parts);
  return { addresses: addressesOf(settings, new Map([...listeners].map(([name, { port }]) => [name, port]))), close };
}
