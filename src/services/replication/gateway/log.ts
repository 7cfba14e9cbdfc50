import { appendFileSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf } from '../../../base/errors.ts';
import { escapeControls } from '../../../base/text.ts';
import { homeOf } from '../../../storage/replica-queue/folders.ts';
import type { Volumes } from '../../../storage/volumes/volumes.ts';

type Level = 'INFO' | 'WARN' | 'ERROR';
type LogName = 'gateway.log' | 'gatewayinit.log';

/** A longer log becomes `<name>.1`, in place of the one before. */
const MAX_LOG_BYTES = 16 * 2 ** 20;

export function logPath(cluster: Volumes, name: LogName = 'gateway.log'): string {
  return join(homeOf(cluster), 'logs', name);
}

export function logGateway(cluster: Volumes, level: Level, text: string, name?: LogName): void {
  const path = logPath(cluster, name);
  try {
    // Not recursive, so that a last line does not bring back a home that was deleted.
    if (!statSync(dirname(path), { throwIfNoEntry: false })) mkdirSync(dirname(path), 0o700);
    if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > MAX_LOG_BYTES) renameSync(path, `${path}.1`);
    appendFileSync(path, `${new Date().toISOString()} ${level} [${cluster.clusterName}] ${escapeControls(text)}\n`);
  } catch (error) {
    // Replication goes on without its log.
    if (!codeOf(error)) throw error;
  }
}
