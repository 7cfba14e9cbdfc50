// Opens the cluster of a profile for the library.

import { setImmediate } from 'node:timers/promises';
import { Errno, MaprError } from '../../../base/errors.ts';
import { once } from '../../../base/lazy.ts';
import { call } from '../../../core/invoke.ts';
import { Session } from '../../../core/session.ts';
import type { Settings } from '../../../core/settings.ts';
import type { Profile } from '../../../remote/profile.ts';
import { homeDirectory } from '../../../storage/files/paths.ts';
import { adminOf } from '../admin.ts';
import type { Cluster } from '../api/cluster.ts';
import { closedError, resolving, returning } from '../errors.ts';
import { Paths, storesOf } from '../handles.ts';
import type { StoreAccess } from '../store.ts';

/** The settings name the profile too, which sends the session's commands and its store to that cluster. */
export function openRemote(profile: Profile, settings: Settings, warn: (text: string) => void): Cluster {
  const session = new Session(settings);
  const store = session.store(warn);
  const pending = new Set<Promise<unknown>>();
  let isClosed = false;

  async function tracked<T>(work: () => Promise<T>): Promise<T> {
    if (isClosed) throw closedError();
    const running = work();
    pending.add(running);
    return running.finally(() => pending.delete(running));
  }

  const lend: StoreAccess['read'] = (_path, work) => tracked(async () => work(store));

  /** Each page is a call of its own, so that `close` waits for one page and not for the whole scan. */
  const scan: StoreAccess['scan'] = async function* (path, work) {
    const { documents, pages } = await lend(path, work);
    yield* documents;
    const rest = pages?.[Symbol.asyncIterator]();
    if (!rest) return;
    const nextPage = (): Promise<IteratorResult<readonly string[]>> => tracked(() => rest.next());
    try {
      for (let next = await nextPage(); !next.done; next = await nextPage()) yield* next.value;
    } finally {
      await rest.return?.();
    }
  };

  function refuse(what: string): never {
    throw new MaprError(
      Errno.notSupported,
      `the REST API of the cluster of profile ${profile.name} offers no ${what}`,
      {
        hint: 'a profile serves stores and admin calls; open a folder for the rest',
      },
    );
  }

  const admin = once(() => adminOf((command, given) => tracked(() => call(command, given, session)), warn));
  const close = once(async (): Promise<void> => {
    // Calls that are still encoding their values get to be sent first.
    await setImmediate();
    isClosed = true;
    await Promise.allSettled(pending);
    session.close();
  });
  const paths = new Paths(homeDirectory(profile.user));
  return {
    folder: undefined,
    get admin() {
      return admin();
    },
    store: storesOf(paths, { read: lend, write: lend, scan }),
    binaryTable: () => returning(() => refuse('binary tables')),
    topic: () => returning(() => refuse('streams')),
    sql: () => returning(() => refuse('SQL')),
    transaction: () => resolving(() => refuse('transactions')),
    serve: () => resolving(() => refuse('way to start a server')),
    close,
    [Symbol.asyncDispose]: close,
  };
}
