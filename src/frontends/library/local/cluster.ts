// Opens a cluster in a folder, or a throwaway one, for the library.

import { rmSync } from 'node:fs';
import { once } from '../../../base/lazy.ts';
import { removeIfKilled } from '../../../base/leftovers.ts';
import { mistyped } from '../../../base/mistyped.ts';
import { identityOf } from '../../../core/identity.ts';
import type { StartServer } from '../../../core/serving.ts';
import type { SessionOptions } from '../../../core/session.ts';
import { LocalStore } from '../../../core/store/local-store.ts';
import { homeDirectory } from '../../../storage/files/paths.ts';
import { adminOf } from '../admin.ts';
import type { Cluster, Tables } from '../api/cluster.ts';
import type { Server } from '../api/server.ts';
import { closedError, resolving, results } from '../errors.ts';
import { Paths, storesOf } from '../handles.ts';
import type { Access } from './access.ts';
import { binaryTableOf } from './binary-table.ts';
import { consumerOf } from './consumer.ts';
import { producerOf } from './producer.ts';
import { serve } from './serve.ts';
import { Sessions } from './sessions.ts';
import { query } from './sql.ts';
import { inTransaction } from './transaction.ts';
import { WriteMutex } from './write-mutex.ts';

export interface LocalSettings {
  /** The folder has its symbolic links resolved, so that two opens of one home share a write mutex. */
  readonly folder: string;
  readonly isThrowaway: boolean;
  readonly options: SessionOptions;
  readonly startServer: StartServer;
  warn(text: string): void;
}

/** Throwaway homes that are still open are removed at exit. Each maps to the function that cancels its clean-up. */
const throwaways = new Map<string, () => void>();
const removeAtExit = once(() => process.on('exit', () => [...throwaways.keys()].forEach(remove)));

function remove(folder: string): void {
  rmSync(folder, { recursive: true, force: true });
  throwaways.get(folder)?.();
  throwaways.delete(folder);
  WriteMutex.forget(folder);
}

export async function openLocal({ folder, isThrowaway, options, startServer, warn }: LocalSettings): Promise<Cluster> {
  if (isThrowaway) {
    throwaways.set(folder, removeIfKilled(folder));
    removeAtExit();
  }
  const paths = new Paths(homeDirectory(identityOf(options.user).user.name));
  const sessions = new Sessions(options, WriteMutex.of(folder), warn);
  // This read creates the home, or reports a broken one, now and not at the first call.
  await sessions.read('/', ({ volumes }) => volumes);

  const tablesOf = (access: Access): Tables => ({
    store: storesOf(paths, {
      read: (path, work) => access.read(path, (cluster) => work(new LocalStore(cluster))),
      write: (path, work) => access.write(path, (cluster) => work(new LocalStore(cluster))),
      scan: (path, work) => access.scan(path, (cluster) => work(new LocalStore(cluster)).documents),
    }),
    binaryTable: (path) => binaryTableOf(access, paths.table(path)),
  });
  const admin = once(() => adminOf((command, given) => sessions.call(command, given), warn));
  const servers: Promise<Server>[] = [];
  const close = (): Promise<void> =>
    resolving(async () => {
      sessions.mutex.requireOutsideTransaction();
      await Promise.allSettled(servers.splice(0).map(async (server) => (await server).close()));
      await sessions.close();
      if (isThrowaway) remove(folder);
    });
  return {
    folder,
    get admin() {
      return admin();
    },
    ...tablesOf(sessions),
    topic(path) {
      const at = paths.topic(path);
      return { ...producerOf(sessions, at), consume: consumerOf(sessions, at) };
    },
    transaction: (work) =>
      resolving(() => {
        if (typeof work !== 'function') throw mistyped('the work of a transaction', 'a function', work);
        return inTransaction(sessions, (access) =>
          work({ ...tablesOf(access), topic: (path) => producerOf(access, paths.topic(path)) }),
        );
      }),
    sql: (statement, parameters = []) => results(() => query(sessions, statement, parameters)),
    serve: (serveOptions = {}) =>
      resolving(() => {
        if (sessions.isClosed) throw closedError();
        const starting = serve(startServer, options, serveOptions);
        servers.push(starting);
        return starting;
      }),
    close,
    [Symbol.asyncDispose]: close,
  };
}
