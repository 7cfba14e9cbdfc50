import { mkdirSync, mkdtempSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { types } from 'node:util';
import { invalid } from '../../base/errors.ts';
import { onHostPath } from '../../base/path-errors.ts';
import { LOCAL } from '../../remote/profile.ts';
import { Profiles } from '../../remote/profiles.ts';
import { PRINCIPAL_NAME } from '../../storage/access/caller.ts';
import { DRIVER_ENVIRONMENT } from '../../storage/sqlite/read-only.ts';
import { detachedWorld } from '../cli/call.ts';
import { homeFolder } from '../cli/environment.ts';
import type { Installation, World } from '../cli/world.ts';
import type { Cluster, OpenOptions } from './api/cluster.ts';
import { checkOptions, countArgument, mistyped, resolving, textArgument } from './errors.ts';
import { openLocal } from './local/cluster.ts';
import { openRemote } from './remote/cluster.ts';

const LOCAL_OPTIONS = ['user', 'groups', 'now', 'lockTimeoutMs'] as const;

function installation(): Installation {
  const packageFolder = dirname(createRequire(import.meta.url).resolve('maprlite/package.json'));
  return { packageFolder, importModule: (specifier) => import(specifier) };
}

function millisOf(time: unknown): number {
  const millis = types.isDate(time) ? time.getTime() : time;
  if (typeof millis === 'number' && Number.isFinite(new Date(millis).getTime())) return Math.floor(millis);
  throw mistyped('now', 'a valid Date, or a function that gives one or its milliseconds', time);
}

/** Where an option is absent, the environment says what it says to a command. */
function environmentOf({ user, groups, now, lockTimeoutMs }: OpenOptions): World['env'] {
  const env = { ...process.env };
  if (user !== undefined)
    Object.assign(env, { MAPRLITE_USER: accountArgument('user', user), MAPRLITE_GROUPS: undefined });
  if (groups !== undefined && !Array.isArray(groups)) throw mistyped('groups', 'a list of names', groups);
  if (groups) env.MAPRLITE_GROUPS = groups.map((group) => accountArgument('a group', group)).join(',');
  if (now !== undefined && typeof now !== 'function') env.MAPRLITE_NOW = new Date(millisOf(now)).toISOString();
  const timeout = countArgument('lockTimeoutMs', lockTimeoutMs);
  if (timeout !== undefined) env.MAPRLITE_LOCK_TIMEOUT = (timeout / 1000).toFixed(3);
  return env;
}

function nameArgument(name: string, value: unknown): string {
  if (value === '') throw mistyped(name, 'a name', value);
  return textArgument(name, value);
}

function accountArgument(name: string, value: unknown): string {
  const text = textArgument(name, value);
  if (PRINCIPAL_NAME.test(text)) return text;
  throw mistyped(name, 'a name with no space and none of !&|():,/', value);
}

function madeFolder(given: string | undefined): string {
  return onHostPath(given ?? tmpdir(), () => {
    if (given === undefined) return realpathSync(mkdtempSync(join(tmpdir(), 'maprlite-')));
    mkdirSync(given, { recursive: true, mode: 0o700 });
    return realpathSync(given);
  });
}

function homeOf(options: OpenOptions): string | undefined {
  if ('folder' in options) return nameArgument('the folder', options.folder);
  return 'profile' in options ? homeFolder(process.env) : undefined;
}

export function open(...where: [where?: string | OpenOptions]): Promise<Cluster> {
  return resolving(() => {
    const [first] = where;
    // An unset variable must not turn a lasting cluster into a throwaway one, so undefined is not absent.
    const options = (where.length === 0 ? {} : typeof first === 'object' ? first : { folder: first }) as OpenOptions;
    checkOptions(options, ['folder', 'profile', 'onWarning', ...LOCAL_OPTIONS]);
    const { now, onWarning: warn = (text: string) => process.emitWarning(text, 'MaprliteWarning') } = options;
    if (typeof warn !== 'function') throw mistyped('onWarning', 'a function', warn);
    Object.assign(process.env, DRIVER_ENVIRONMENT);
    const home = homeOf(options);
    // Neither MAPRLITE_PROFILE nor "profile use" has a say: only this option sends calls elsewhere.
    const profile = 'profile' in options ? nameArgument('the profile', options.profile) : LOCAL;
    const env = { ...environmentOf(options), MAPRLITE_PROFILE: profile };
    const worldIn = (folder: string): World => detachedWorld(installation(), { ...env, MAPRLITE_HOME: folder });
    if (home !== undefined && profile !== LOCAL) {
      const misplaced = LOCAL_OPTIONS.find((name) => options[name] !== undefined);
      if (misplaced) throw invalid(`${misplaced} does not apply to a remote cluster`, 'leave it out');
      return openRemote(new Profiles(home).require(profile), worldIn(resolve(home)), warn);
    }
    const clock = typeof now === 'function' ? () => millisOf(now()) : undefined;
    const folder = madeFolder(home);
    return openLocal({ folder, isThrowaway: home === undefined, world: { ...worldIn(folder), clock }, warn });
  });
}
