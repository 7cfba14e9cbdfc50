// Facts about the host that the node commands report: its addresses and its disk space.
import { statfsSync } from 'node:fs';
import { hostname, networkInterfaces } from 'node:os';
import { dirname } from 'node:path';
import { onHostPath } from '../../base/path-errors.ts';
import type { Volumes } from '../volumes/volumes.ts';

export const PORTS = { fileserver: 5660, cldb: 7222, zookeeper: 5181 } as const;

/** Returns the host's network addresses, or the loopback address if it has none. */
export function addresses(): string[] {
  const found = Object.values(networkInterfaces()).flatMap((each = []) =>
    each.filter(({ family, internal }) => family === 'IPv4' && !internal).map(({ address }) => address),
  );
  return found.length > 0 ? found : ['127.0.0.1'];
}

export function isThisMachine(name: string): boolean {
  const own = hostname().toLowerCase();
  return [own, own.split('.')[0], 'localhost', '127.0.0.1', ...addresses()].includes(name.toLowerCase());
}

export interface DiskSpace {
  readonly total: number;
  readonly used: number;
  readonly available: number;
}

/** Measures, in bytes, the file system that holds a cluster. */
export function diskSpace({ catalog }: Volumes): DiskSpace {
  const folder = dirname(catalog.db.path);
  const { bsize, blocks, bfree, bavail } = onHostPath(folder, () => statfsSync(folder));
  return { total: blocks * bsize, used: (blocks - bfree) * bsize, available: bavail * bsize };
}
