// Defines a session's settings, and reads them from environment variables.
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { invalid } from '../base/errors.ts';
import { quote } from '../base/text.ts';
import { timestampToMillis } from '../ojai/temporal.ts';
import { PRINCIPAL_NAME } from '../storage/access/caller.ts';
import { isUserName } from './identity.ts';

export type Env = Readonly<Record<string, string | undefined>>;

/** Settings are plain data, so that they can be passed to another thread. */
export interface Settings {
  readonly home: string;
  /** The default is the user of this process. */
  readonly user: string | undefined;
  /** The default is the groups that this machine gives the user. */
  readonly groups: readonly string[] | undefined;
  /** This fixed time takes the place of the system's clock. */
  readonly now: number | undefined;
  readonly lockTimeoutMs: number;
  /** The default is the profile that `profile use` has stored. */
  readonly profile: string | undefined;
  /** Every user and group in an ACE has to be an account of this machine. */
  readonly hasStrictAces: boolean;
  /** A bug is thrown with its stack, and not reported as an error. */
  readonly isDebugging: boolean;
  /** Profiles read their secrets from these variables, and other programs inherit them. */
  readonly env: Env;
}

const DEFAULT_LOCK_SECONDS = 60;

function badVariable(name: string, value: string, wanted: string): Error {
  return invalid(`${quote(value)} is not ${wanted}`, 'correct the variable or unset it').within(name);
}

export function homeFolder(env: Env): string {
  if (env.MAPRLITE_HOME) return resolve(env.MAPRLITE_HOME);
  const usual = process.platform === 'darwin' ? 'Library/Application Support' : '.local/share';
  return join(env.XDG_DATA_HOME || join(homedir(), usual), 'maprlite');
}

function nowIn({ MAPRLITE_NOW: fixed }: Env): number | undefined {
  if (!fixed) return undefined;
  const millis = timestampToMillis(fixed);
  if (Number.isNaN(millis)) throw badVariable('MAPRLITE_NOW', fixed, 'an ISO 8601 time such as 2024-07-25T13:35:00Z');
  return millis;
}

function userIn({ MAPRLITE_USER: user }: Env): string | undefined {
  if (user && !isUserName(user)) throw badVariable('MAPRLITE_USER', user, 'a user name');
  return user || undefined;
}

function groupsIn({ MAPRLITE_GROUPS: list }: Env): string[] | undefined {
  if (!list) return undefined;
  const names = list.trim().split(/[\s,]+/);
  if (names.every((name) => PRINCIPAL_NAME.test(name))) return names;
  throw badVariable('MAPRLITE_GROUPS', list, 'a list of group names');
}

function lockTimeoutIn({ MAPRLITE_LOCK_TIMEOUT: seconds }: Env): number {
  if (seconds && !/^\d+(\.\d+)?$/.test(seconds))
    throw badVariable('MAPRLITE_LOCK_TIMEOUT', seconds, 'a number of seconds');
  return Number(seconds || DEFAULT_LOCK_SECONDS) * 1000;
}

type Choices = { readonly [Name in keyof Settings]?: Settings[Name] | undefined };

/** Reads the settings from the environment. A variable is not read where `chosen` has its setting. */
export function settingsOf(env: Env, chosen: Choices = {}): Settings {
  return {
    home: chosen.home ?? homeFolder(env),
    now: chosen.now ?? nowIn(env),
    user: chosen.user ?? userIn(env),
    groups: chosen.groups ?? (chosen.user === undefined ? groupsIn(env) : undefined),
    lockTimeoutMs: chosen.lockTimeoutMs ?? lockTimeoutIn(env),
    profile: chosen.profile ?? (env.MAPRLITE_PROFILE || undefined),
    hasStrictAces: Boolean(env.MAPRLITE_STRICT_ACES),
    isDebugging: Boolean(env.MAPRLITE_DEBUG),
    env,
  };
}

/** Returns the environment that gives another process of maprlite these settings. */
export function environmentOf({ env, home, user, groups, now, lockTimeoutMs, profile }: Settings): Env {
  return {
    ...env,
    MAPRLITE_HOME: home,
    MAPRLITE_USER: user,
    MAPRLITE_GROUPS: groups?.join(),
    MAPRLITE_NOW: now === undefined ? undefined : new Date(now).toISOString(),
    MAPRLITE_LOCK_TIMEOUT:
      lockTimeoutMs === DEFAULT_LOCK_SECONDS * 1000 ? undefined : (lockTimeoutMs / 1000).toFixed(3),
    MAPRLITE_PROFILE: profile,
  };
}
