// Finds the files that are installed with maprlite.
import { dirname, join } from 'node:path';

/** The absolute form of a path that starts at the folder of package.json. */
export function packagePath(path: string): string {
  return join(dirname(require.resolve('maprlite/package.json')), path);
}
