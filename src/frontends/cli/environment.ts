import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { invalid } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { timestampToMillis } from '../../ojai/temporal.ts';
import type { World } from './world.ts';

export type Env = World['env'];

const DEFAULT_LOCK_SECONDS = 60;

export function badSetting(name: string, value: string, wanted: string): Error {
  return invalid(`${quote(value)} is not ${wanted}`, 'correct the variable or unset it').within(name);
}

export function homeFolder(env: Env): string {
  if (env.MAPRLITE_HOME) return resolve(env.MAPRLITE_HOME);
  const usual = process.platform === 'darwin' ? 'Library/Application Support' : '.local/share';
  return join(env.XDG_DATA_HOME || join(homedir(), usual), 'maprlite');
}

export function clockOf({ MAPRLITE_NOW: fixed }: Env): () => number {
  if (!fixed) return Date.now;
  const millis = timestampToMillis(fixed);
  if (Number.isNaN(millis)) throw badSetting('MAPRLITE_NOW', fixed, 'an ISO 8601 time such as 2024-07-25T13:35:00Z');
  return () => millis;
}

export function lockTimeoutMs({ MAPRLITE_LOCK_TIMEOUT: seconds }: Env): number {
  if (seconds && !/^\d+(\.\d+)?$/.test(seconds))
    throw badSetting('MAPRLITE_LOCK_TIMEOUT', seconds, 'a number of seconds');
  return Number(seconds || DEFAULT_LOCK_SECONDS) * 1000;
}
