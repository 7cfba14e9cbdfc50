import { createRequire } from 'node:module';
import Sqlite from 'better-sqlite3';
import { once } from '../base/lazy.ts';

// The driver's JavaScript is bundled, so it cannot find its addon by its own location.
const addonPath = once(() =>
  createRequire(import.meta.url).resolve('better-sqlite3/build/Release/better_sqlite3.node'),
);

export function connect(path: string, options: Sqlite.Options): Sqlite.Database {
  return new Sqlite(path, { ...options, nativeBinding: addonPath() });
}
