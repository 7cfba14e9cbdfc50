import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { Errno, invalid, MaprError, within } from '../base/errors.ts';
import { onHostPath } from '../base/path-errors.ts';
import { didYouMean } from '../base/suggest.ts';
import { quote, quoteForShell } from '../base/text.ts';
import { settingsText } from '../formats/text-decoding.ts';
import { expandTilde } from '../services/transfer/sources.ts';

/** The name that stands for the home on this machine. */
export const LOCAL = 'local';
export const PROFILE_NAME = /^[a-z][\w.-]{0,63}$/i;
/** Each already means something before the colon of a path. */
const RESERVED_NAMES = [LOCAL, 'maprfs', 'file'];

export type Env = Readonly<Record<string, string | undefined>>;

/** How to reach a cluster. It says where the password is, and never holds it. */
export interface Profile {
  readonly name: string;
  readonly adminUrl?: string | undefined;
  readonly gatewayUrl?: string | undefined;
  readonly user: string;
  readonly passwordEnv?: string | undefined;
  readonly passwordFile?: string | undefined;
  readonly caFile?: string | undefined;
  /** Lets the password go unencrypted to another machine. */
  readonly allowHttp?: boolean | undefined;
}

const TEXT_KEYS = ['admin-url', 'gateway-url', 'user', 'password-env', 'password-file', 'ca-file'] as const;
const KEYS: readonly string[] = [...TEXT_KEYS, 'allow-http'];
const LARGEST_FILE_BYTES = 1 << 20;

/** A profile as the YAML file and the flags of `profile add` spell it. */
export type Settings = { [Key in (typeof TEXT_KEYS)[number]]?: string | undefined } & {
  'allow-http'?: boolean | undefined;
};

export function settingsOf(profile: Profile): Settings {
  return {
    'admin-url': profile.adminUrl,
    'gateway-url': profile.gatewayUrl,
    user: profile.user,
    'password-env': profile.passwordEnv,
    'password-file': profile.passwordFile,
    'ca-file': profile.caFile,
    'allow-http': profile.allowHttp,
  };
}

/** A relative path starts at `folder`. */
export function profileWith(name: string, settings: Settings, folder = '.'): Profile {
  const inFull = (file: string | undefined): string | undefined => file && resolve(folder, expandTilde(file));
  return {
    name,
    adminUrl: settings['admin-url']?.replace(/\/+$/, ''),
    gatewayUrl: settings['gateway-url']?.replace(/\/+$/, ''),
    user: settings.user ?? '',
    passwordEnv: settings['password-env'],
    passwordFile: inFull(settings['password-file']),
    caFile: inFull(settings['ca-file']),
    allowHttp: settings['allow-http'],
  };
}

/** Reads one entry of the YAML file. */
export function profileFrom(name: string, entry: unknown, folder: string): Profile {
  if (!(entry instanceof Map)) throw invalid('expected a map of settings', `give ${KEYS.join(', ')}`);
  const given = [...(entry as Map<string, unknown>)].filter(([key, value]) => value !== null || !KEYS.includes(key));
  for (const [key, value] of given) {
    if (/^password(?![\w-])/i.test(key))
      throw invalid('a password is never kept in this file', 'use password-env or password-file in its place');
    if (!KEYS.includes(key)) throw invalid(`unknown setting ${quote(key)}`, didYouMean(key, KEYS));
    const isSwitch = key === 'allow-http';
    if (typeof value !== (isSwitch ? 'boolean' : 'string'))
      throw invalid(
        `${key} must be ${isSwitch ? 'true or false' : 'text'}`,
        isSwitch ? 'correct the file' : 'put it in quotes',
      );
  }
  const profile = profileWith(name, Object.fromEntries(given), folder);
  checkProfile(profile);
  return profile;
}

/** The text is never quoted back, since it may hold a password. */
function checkUrl(url: string, allowsHttp: boolean): void {
  if (!/^https?:\/\/[^\s?#\\]+$/i.test(url) || !URL.canParse(url))
    throw invalid('this is not an address', 'write https://host:port');
  if (url.includes('@'))
    throw invalid('the address holds a login', 'give it with user, and password-env or password-file');
  const { protocol, hostname } = new URL(url);
  if (protocol === 'http:' && !allowsHttp && !/^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname))
    throw invalid(`plain http would show the password on its way to ${hostname}`, 'use https, or set allow-http');
}

export function checkProfile(profile: Profile): void {
  const { name, adminUrl, gatewayUrl, user, passwordEnv, passwordFile, allowHttp = false } = profile;
  if (!PROFILE_NAME.test(name))
    throw invalid(`${quote(name)} is not a profile name`, 'use a letter, then up to 63 letters, digits and _ . -');
  if (RESERVED_NAMES.includes(name)) throw invalid(`the name ${name} is reserved`, 'choose another');
  if (!adminUrl && !gatewayUrl) throw invalid('the profile has no address', 'give admin-url, gateway-url or both');
  if (adminUrl !== undefined) within('admin-url', () => checkUrl(adminUrl, allowHttp));
  if (gatewayUrl !== undefined) within('gateway-url', () => checkUrl(gatewayUrl, allowHttp));
  if (!user) throw invalid('the profile has no user', 'give the name of your user on that cluster');
  if (!/^[^\s:\p{Cc}]+$/u.test(user)) throw invalid('user must be a name, with no colon', 'give the name alone');
  if (!passwordEnv === !passwordFile)
    throw invalid('the password needs one source', 'give either password-env or password-file');
  if (passwordEnv && !/^[a-z_]\w*$/i.test(passwordEnv))
    throw invalid('password-env is not the name of a variable', 'give the name, with no $, and not the password');
}

/** A small file, however an editor has saved it. No message repeats any of it. */
export function textIn(file: string): string {
  const stats = onHostPath(file, () => statSync(file));
  if (!stats.isFile() || stats.size > LARGEST_FILE_BYTES)
    throw invalid('expected a file of at most 1 MB', 'check the path').within(file);
  return settingsText(
    onHostPath(file, () => readFileSync(file)),
    file,
  );
}

/** The first line of a file that only its owner can use. */
export function passwordIn(file: string): string {
  const [password] = textIn(file).split(/[\r\n]/);
  const stats = onHostPath(file, () => statSync(file));
  if (stats.mode & 0o077) {
    const mode = (stats.mode & 0o777).toString(8).padStart(4, '0');
    throw new MaprError(Errno.accessDenied, `a password file must have mode 0600, not ${mode}`, {
      place: file,
      hint: `run chmod 600 ${quoteForShell(file)}`,
    });
  }
  if (password) return password;
  throw invalid('the password file is empty', 'write the password on its first line').within(file);
}

export function passwordOf({ passwordEnv = '', passwordFile }: Profile, env: Env): string {
  const password = passwordFile ? passwordIn(passwordFile) : env[passwordEnv];
  if (typeof password === 'string' && password) return password;
  throw new MaprError(Errno.accessDenied, `the variable ${passwordEnv} is not set`, {
    hint: 'export it, with the password as its value',
  });
}

export function certificatesIn(file: string): string {
  const text = textIn(file);
  if (/-----BEGIN (TRUSTED )?CERTIFICATE-----/.test(text)) return text;
  throw invalid('this file holds no certificate', 'name a PEM file, such as ssl_truststore.pem').within(file);
}
