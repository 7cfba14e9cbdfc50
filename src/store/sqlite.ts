import Sqlite from 'better-sqlite3';
import { lazyModule } from '../base/lazy.ts';

// The driver's JavaScript is bundled, so it cannot find its addon by its own location. It takes the addon itself as
// well as a path, which its type declarations do not say.
const addon = lazyModule<string>('better-sqlite3/build/Release/better_sqlite3.node');

export function connect(path: string, options: Sqlite.Options): Sqlite.Database {
  return new Sqlite(path, { ...options, nativeBinding: addon() });
}
