import { versions } from 'node:process';
import Sqlite from 'better-sqlite3';
import { codeOf, Errno, MaprError } from '../../base/errors.ts';

// Chooses the SQLite driver. better-sqlite3 12 aborts during garbage collection once it is compiled for Node 24.19 or
// later (nodejs/node#65446). Version 13 uses Node-API and is free of that fault, but does not run on Node 20.
const USES_NODE_API = Number.parseInt(versions.node, 10) >= 24;
const nodeApiDriver = (): typeof Sqlite => require('better-sqlite3-napi');

// The JavaScript of version 12 is bundled, so it cannot find its addon by its own location. It takes the addon itself
// as well as a path, which its type declarations do not say.
const addon = (): string => require('better-sqlite3/build/Release/better_sqlite3.node');

const LOAD_FAILURES = ['ERR_DLOPEN_FAILED', 'MODULE_NOT_FOUND'];

export function connect(path: string, options: Sqlite.Options): Sqlite.Database {
  try {
    return USES_NODE_API
      ? new (nodeApiDriver())(path, options)
      : new Sqlite(path, { ...options, nativeBinding: addon() });
  } catch (error) {
    if (!LOAD_FAILURES.includes(codeOf(error) ?? '')) throw error;
    throw new MaprError(Errno.io, `the SQLite addon is missing, or was not built for Node ${versions.node}`, {
      hint: `with this Node, run ${USES_NODE_API ? '"npm install" and ' : ''}"npm rebuild" where maprlite is installed`,
    });
  }
}
