import { setImmediate } from 'node:timers/promises';
import { Errno, MaprError } from '../../../base/errors.ts';
import { once } from '../../../base/lazy.ts';
import type { Profile } from '../../../remote/profile.ts';
import { Remote } from '../../../remote/remote.ts';
import { homeDirectory } from '../../../storage/files/paths.ts';
import { Runner } from '../../cli/runner.ts';
import type { World } from '../../cli/world.ts';
import { adminOf } from '../admin.ts';
import type { Cluster } from '../api/cluster.ts';
import { closedError, resolving, returning } from '../errors.ts';
import { Paths, storesOf } from '../handles.ts';
import { RemoteDocuments } from './documents.ts';

/** `world` names the profile too, which sends the runner's commands to the same cluster. */
export function openRemote(profile: Profile, world: World, warn: (text: string) => void): Cluster {
  const remote = new Remote({ profile, env: world.env });
  const runner = new Runner(world);
  const pending = new Set<Promise<unknown>>();
  let isClosed = false;

  async function tracked<T>(work: () => Promise<T>): Promise<T> {
    if (isClosed) throw closedError();
    const call = work();
    pending.add(call);
    return call.finally(() => pending.delete(call));
  }

  function refuse(what: string): never {
    throw new MaprError(
      Errno.notSupported,
      `the REST API of the cluster of profile ${profile.name} offers no ${what}`,
      {
        hint: 'a profile serves stores and admin calls; open a folder for the rest',
      },
    );
  }

  const admin = once(() => adminOf((command, given) => tracked(() => runner.call(command, given)), warn));
  const close = once(async (): Promise<void> => {
    // So that calls which are still encoding their values are sent first.
    await setImmediate();
    isClosed = true;
    await Promise.allSettled(pending);
    remote.close();
    runner.close();
  });
  const paths = new Paths(homeDirectory(profile.user));
  return {
    folder: undefined,
    get admin() {
      return admin();
    },
    store: storesOf(paths, (path) => new RemoteDocuments((work) => tracked(() => work(remote.gateway)), path)),
    binaryTable: () => returning(() => refuse('binary tables')),
    topic: () => returning(() => refuse('streams')),
    sql: () => returning(() => refuse('SQL')),
    transaction: () => resolving(() => refuse('transactions')),
    serve: () => resolving(() => refuse('way to start a server')),
    close,
    [Symbol.asyncDispose]: close,
  };
}
