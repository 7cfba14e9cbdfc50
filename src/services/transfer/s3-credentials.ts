// Reads the credentials of a cold tier from a file or a flag's value.
import { invalid, MaprError, within } from '../../base/errors.ts';
import { positionOf } from '../../base/text.ts';
import { type LooseValue, parseLooseJson } from '../../formats/loose-json.ts';
import { settingsText } from '../../formats/text-decoding.ts';
import type { AccessKeys } from '../../storage/tiers/stores/s3.ts';
import { hostFileSource } from './sources.ts';

// No message here repeats any of the text, since a typo can put a key in any part of it.

const EXAMPLE = '{"bucketName":"archive","region":"us-east-1","credentials":{"accessKey":"...","secretKey":"..."}}';
const HINT = `write it like '${EXAMPLE}'`;
const MAX_BYTES = 16_384;

const PATTERNS = {
  bucketName: [/^\w[\w.-]{0,254}$/, 'letters, digits and _ . -'],
  region: [/^[\w-]{1,64}$/, 'letters, digits and _ -'],
  accessKey: [/^[!-~]+$/, 'printable ASCII without spaces'],
  secretKey: [/^\P{Cc}+$/u, 'text on one line'],
  sessionToken: [/^[!-~]+$/, 'printable ASCII without spaces'],
} as const;
type Key = keyof typeof PATTERNS;

export interface Credentials {
  readonly bucket: string;
  readonly region: string | undefined;
  readonly keys: AccessKeys | undefined;
}

/** A null, which the parser reads as text, counts as left out. */
function membersOf(value: LooseValue, known: readonly string[], where: string): Record<string, LooseValue | undefined> {
  const members = typeof value === 'object' ? Object.entries(value).filter(([, each]) => each !== 'null') : undefined;
  if (members?.every(([key]) => known.includes(key))) return Object.fromEntries(members);
  throw invalid(`${where} takes only the keys ${known.join(', ')}`, HINT);
}

function textOf(members: Record<string, LooseValue | undefined>, key: Key): string {
  const [value, [pattern, wanted]] = [members[key], PATTERNS[key]];
  if (typeof value === 'string' && pattern.test(value.trim())) return value.trim();
  throw invalid(value === undefined ? `${key} is missing` : `${key} must be ${wanted}`, HINT);
}

function keysOf(value: LooseValue): AccessKeys {
  const members = membersOf(value, ['accessKey', 'secretKey', 'sessionToken'], '"credentials"');
  return {
    accessKeyId: textOf(members, 'accessKey'),
    secretAccessKey: textOf(members, 'secretKey'),
    sessionToken: members.sessionToken === undefined ? undefined : textOf(members, 'sessionToken'),
  };
}

function parseQuietly(text: string): LooseValue {
  try {
    return parseLooseJson(text, '{', 2, EXAMPLE);
  } catch (error) {
    if (!(error instanceof MaprError)) throw error;
    const { line, column } = positionOf(text, error.details.excerpt?.offset ?? 0);
    throw invalid(error.message, HINT).within(`line ${line}, column ${column}`);
  }
}

export function parseCredentials(text: string): Credentials {
  const members = membersOf(parseQuietly(text), ['bucketName', 'region', 'credentials'], 'it');
  return {
    bucket: textOf(members, 'bucketName'),
    region: members.region ? textOf(members, 'region') : undefined,
    keys: members.credentials === undefined ? undefined : keysOf(members.credentials),
  };
}

export function readCredentials(path: string): Credentials {
  if (/[{}]/.test(path)) throw invalid('-credential names a file', 'give the JSON itself with -credential_str');
  const chunks: Buffer[] = [];
  for (const chunk of hostFileSource(path).read()) {
    chunks.push(chunk);
    if (Buffer.concat(chunks).length > MAX_BYTES) throw invalid('it is too long for credentials', HINT).within(path);
  }
  const text = settingsText(Buffer.concat(chunks), path);
  return within(path, () => parseCredentials(text));
}
