import { mkdirSync, mkdtempSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { types } from 'node:util';
import { invalid } from '../../base/errors.ts';
import { mistyped } from '../../base/mistyped.ts';
import { onHostPath } from '../../base/path-errors.ts';
import type { StartServer } from '../../core/serving.ts';
import { homeFolder, type Settings, settingsOf } from '../../core/settings.ts';
import { LOCAL } from '../../remote/profile.ts';
import { Profiles } from '../../remote/profiles.ts';
import { PRINCIPAL_NAME } from '../../storage/access/caller.ts';
import { DRIVER_ENVIRONMENT } from '../../storage/sqlite/read-only.ts';
import type { Cluster, OpenOptions } from './api/cluster.ts';
import { checkOptions, countArgument, resolving, textArgument } from './errors.ts';
import { openLocal } from './local/cluster.ts';
import { openRemote } from './remote/cluster.ts';

const LOCAL_OPTIONS = ['user', 'groups', 'now', 'lockTimeoutMs'] as const;

function millisOf(time: unknown): number {
  const millis = types.isDate(time) ? time.getTime() : time;
  if (typeof millis === 'number' && Number.isFinite(new Date(millis).getTime())) return Math.floor(millis);
  throw mistyped('now', 'a valid Date, or a function that gives one or its milliseconds', time);
}

/** Where an option is absent, the environment says what it says to a command. */
function settingsFrom({ user, groups, now, lockTimeoutMs }: OpenOptions, profile: string): Settings {
  if (groups !== undefined && !Array.isArray(groups)) throw mistyped('groups', 'a list of names', groups);
  return settingsOf(
    { ...process.env },
    {
      user: user === undefined ? undefined : accountArgument('user', user),
      groups: groups?.map((group) => accountArgument('a group', group)),
      now: now === undefined || typeof now === 'function' ? undefined : millisOf(now),
      lockTimeoutMs: countArgument('lockTimeoutMs', lockTimeoutMs),
      profile,
    },
  );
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

export function open(startServer: StartServer, ...where: [where?: string | OpenOptions]): Promise<Cluster> {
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
    const settings = settingsFrom(options, profile);
    if (home !== undefined && profile !== LOCAL) {
      const misplaced = LOCAL_OPTIONS.find((name) => options[name] !== undefined);
      if (misplaced) throw invalid(`${misplaced} does not apply to a remote cluster`, 'leave it out');
      return openRemote(new Profiles(home).require(profile), { ...settings, home: resolve(home) }, warn);
    }
    const clock = typeof now === 'function' ? () => millisOf(now()) : undefined;
    const folder = madeFolder(home);
    return openLocal({
      folder,
      isThrowaway: home === undefined,
      options: { ...settings, home: folder, clock },
      startServer,
      warn,
    });
  });
}
