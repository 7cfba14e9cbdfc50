// A manifest as it has been read: its entries, their settings, and where in the file each one stands.
import { isDeepStrictEqual } from 'node:util';
import { invalid, type MaprError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import type { Rule } from '../../storage/schedules/rules.ts';
import type { ListName, Section, ValueType } from './schema.ts';
import type { State } from './states.ts';

export const FROM_ROOT = { workingDirectory: '/', warn() {} };

/** One key of a file, with its value both as typed and as its flag's type reads it. */
export interface Setting {
  readonly key: string;
  readonly text: string;
  readonly value: unknown;
  readonly type: ValueType;
  readonly place: string;
}

/** A record of starting data that stands in the file itself, as one line of input for the command that loads it. */
export interface InlineRecord {
  readonly line: string;
  readonly place: string;
}

export interface StartingData {
  readonly place: string;
  readonly flags: readonly Setting[];
  /** A path on this machine, or the records. */
  readonly source: string | readonly InlineRecord[];
}

/** One thing that a file declares. */
export interface Entry {
  readonly noun: string;
  /** Its name or its path. */
  readonly id: string;
  readonly place: string;
  readonly settings: readonly Setting[];
  readonly lists: Readonly<Partial<Record<ListName, readonly Entry[]>>>;
  readonly data?: StartingData | undefined;
  readonly rules?: readonly Rule[];
}

export interface Manifest extends Readonly<Record<Section, readonly Entry[]>> {
  /** The other clusters of the home, which replicas may lie in. */
  readonly clusters: readonly Entry[];
}

export function bareEntry(noun: string, id: string, place: string): Entry {
  return { noun, id, place, settings: [], lists: {} };
}

export function settingOf({ settings }: Entry, key: string): Setting | undefined {
  return settings.find((setting) => setting.key === key);
}

export function listOf({ lists }: Entry, name: ListName): readonly Entry[] {
  return lists[name] ?? [];
}

export function tableTypeOf(table: Entry): 'json' | 'binary' {
  return settingOf(table, 'tabletype')?.value === 'json' ? 'json' : 'binary';
}

export function errorAt({ place }: { readonly place: string }, cause: string, hint: string): MaprError {
  return invalid(cause, hint).within(place);
}

/** Values are compared as their flag reads them, so 1G is 1024M. */
export function matchesState({ key, type, value }: Setting, state: State): boolean {
  if (state[key] === undefined) return false;
  const present = type.parse(String(state[key]), FROM_ROOT);
  if (key === 'securitypolicy') return isDeepStrictEqual(new Set(present as string[]), new Set(value as string[]));
  return isDeepStrictEqual(present, value);
}

/** For what is chosen when a thing is made. */
export function requireUnchanged(entry: Entry, state: State, keys: readonly string[]): void {
  const changed = entry.settings.find((setting) => keys.includes(setting.key) && !matchesState(setting, state));
  if (!changed) return;
  const present = state[changed.key] === undefined ? `no ${changed.key}` : `${changed.key} ${state[changed.key]}`;
  throw errorAt(
    changed,
    `${entry.noun} ${quote(entry.id)} has ${present}, and that cannot be changed`,
    `declare it as it is, or remove the ${entry.noun} first`,
  );
}

export function isAce({ type }: Setting): boolean {
  return type.placeholder === 'ace';
}

/** The parts of a changelog's target, which was checked to be stream:topic when the file was read. */
export function splitTopicPath(path: string): { stream: string; topic: string } {
  const colon = path.lastIndexOf(':');
  return { stream: path.slice(0, colon), topic: path.slice(colon + 1) };
}
