import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { invalid } from '../../../base/errors.ts';
import { onHostPath } from '../../../base/path-errors.ts';
import { quote } from '../../../base/text.ts';
import { settingsText } from '../../../formats/text-decoding.ts';
import { homeOf } from '../../../storage/replica-queue/folders.ts';
import type { Volumes } from '../../../storage/volumes/volumes.ts';

// The vendor's files, in the folder conf of the home. None of them has to exist.

export interface ConfLine {
  readonly place: string;
  readonly text: string;
}

/** Without comments and blank lines. */
export function confLines(cluster: Volumes, name: string): ConfLine[] {
  const path = join(homeOf(cluster), 'conf', name);
  if (!existsSync(path)) return [];
  return settingsText(
    onHostPath(path, () => readFileSync(path)),
    path,
  )
    .split(/\r\n|\n|\r/)
    .map((line, at) => ({ place: `${path}:${at + 1}`, text: line.replace(/#.*/, '').trim() }))
    .filter(({ text }) => text !== '');
}

export function confValue(cluster: Volumes, name: string, key: string): ConfLine | undefined {
  const line = confLines(cluster, name).findLast(({ text }) => text.split('=')[0]?.trim() === key);
  return line && { ...line, text: line.text.replace(/^[^=]*=?\s*/, '') };
}

function confNumber(cluster: Volumes, name: string, key: string, usual: number, highest: number): number {
  const line = confValue(cluster, name, key);
  if (!line) return usual;
  if (/^[1-9]\d*$/.test(line.text) && Number(line.text) <= highest) return Number(line.text);
  throw invalid(`${quote(line.text)} is not a whole number from 1 to ${highest}`, `write ${key}=${usual}`).within(
    line.place,
  );
}

/** Where a gateway listens, and where one is sought, if its address has no port. */
export function usualPort(cluster: Volumes): number {
  return confNumber(cluster, 'gateway.conf', 'gateway.port', 7660, 65_535);
}

export function retryIntervalMs(cluster: Volumes): number {
  return confNumber(cluster, 'warden.conf', 'services.retryinterval.time.sec', 1800, 2 ** 31) * 1000;
}
