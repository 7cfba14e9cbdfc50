import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { lockPath } from '../../storage/replica-queue/folders.ts';
import { isLocked, tryLock } from '../../storage/sqlite/lock-file.ts';
import type { Volumes } from '../../storage/volumes/volumes.ts';

export interface Broker {
  readonly host: string;
  readonly port: number;
  readonly hasTls: boolean;
  readonly started: number;
}

const NOTE = /^kafka-.*\.json$/;

export function brokerFolder(cluster: Volumes): string {
  return dirname(lockPath(cluster, 'kafka'));
}

/** Puts a running listener on record. Its note counts only while its lock is held, so a killed one is never listed. */
export function announceBroker(folder: string, broker: Broker): { close(): void } {
  const path = join(folder, encodeURIComponent(`kafka-${broker.host}-${broker.port}`));
  writeFileSync(`${path}.json`, JSON.stringify(broker));
  const lock = tryLock(path, 1000);
  return {
    close() {
      lock?.close();
      for (const file of [`${path}.json`, path]) rmSync(file, { force: true });
    },
  };
}

export function runningBrokers(cluster: Volumes): Broker[] {
  const folder = brokerFolder(cluster);
  return (existsSync(folder) ? readdirSync(folder) : [])
    .filter((name) => NOTE.test(name) && isLocked(join(folder, name.replace(/\.json$/, ''))))
    .map((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')) as Broker)
    .sort((a, b) => a.started - b.started);
}
