import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isFailureOfOne } from '../../base/errors.ts';
import { onHostPath } from '../../base/path-errors.ts';
import { hostInput, type LogInput } from './inputs.ts';
import type { Bookmark, Bookmarks } from './offsets.ts';

/** A file to read, from its bookmark on if it has one. */
export interface Task {
  readonly input: LogInput;
  readonly bookmark: Bookmark | undefined;
}

/** Whether a path is as app.log.1, app.log-20240725 or app.log.2.gz are to app.log. */
function isRotationOf(origin: string, path: string): boolean {
  return (
    path.startsWith(origin) && /^([._-](\d[\d._T-]*|old))?(\.gz)?$/.test(path.slice(origin.length)) && path !== origin
  );
}

/** The files beside a log whose names start as its own does. Any of them may be what it was. */
function siblingsOf({ origin, service }: LogInput, encoding: string | undefined): LogInput[] {
  const folder = dirname(origin);
  const stem = basename(origin).replace(/(?<=.)\.[^.]*$/, '');
  const names = existsSync(folder) ? onHostPath(folder, () => readdirSync(folder)) : [];
  return names
    .filter((name) => name.startsWith(stem))
    .map((name) => join(folder, name))
    .filter((path) => onHostPath(path, () => statSync(path, { throwIfNoEntry: false }))?.isFile())
    .map((path) => ({ ...hostInput(path, encoding), origin, service }));
}

export interface Plan {
  readonly tasks: readonly Task[];
  /** For each log, when its newest file last changed. */
  readonly newest: ReadonlyMap<string, number>;
}

/**
 * What to read, so that nothing is missed or read twice: the files given, and those that they were rotated to since the
 * last run. The earlier files of a log come before the present one.
 */
export async function planReading(
  given: readonly LogInput[],
  bookmarks: Bookmarks,
  encoding: string | undefined,
  warn: (text: string) => void,
): Promise<Plan> {
  const paths = new Set(given.map(({ path }) => path));
  const newest = new Map<string, number>();
  const inputs: LogInput[] = [];
  for (const input of given) {
    const { file, origin, isOwn } = input;
    // One that has been collected under its own name is another log, however alike the two are.
    const mayBeEarlier = ({ path }: LogInput): boolean =>
      !paths.has(path) && (isRotationOf(origin, path) || bookmarks.lastSeen(path) === undefined);
    const beside = file && !isOwn ? siblingsOf(input, encoding).filter(mayBeEarlier) : [];
    const family = [input, ...beside.filter(({ path }) => isRotationOf(origin, path))];
    if (file) newest.set(origin, Math.max(...family.map((each) => each.file?.modified ?? 0)));
    inputs.push(...beside.sort((a, b) => (a.file?.modified ?? 0) - (b.file?.modified ?? 0)), input);
  }
  const found = new Map<LogInput, Bookmark>();
  const isGiven = (input: LogInput): boolean => given.includes(input);
  const isOfLog = ({ origin }: Bookmark, input: LogInput): boolean =>
    origin === input.origin || isRotationOf(origin, input.path);
  // First by the file itself, so that two files with the same content keep a bookmark each.
  const rules = [
    (bookmark: Bookmark, input: LogInput) =>
      bookmark.identity === input.file?.identity && (isGiven(input) || isOfLog(bookmark, input)),
    isOfLog,
  ];
  for (const rule of rules) {
    for (const input of inputs.filter((each) => each.file && !found.has(each))) {
      try {
        const bookmark = await bookmarks.claim(input, (each) => rule(each, input));
        if (bookmark) found.set(input, bookmark);
      } catch (error) {
        if (isGiven(input) || !isFailureOfOne(error)) throw error;
        if (isRotationOf(input.origin, input.path)) warn(`${error.description}; it is left out`);
        inputs.splice(inputs.indexOf(input), 1);
      }
    }
  }
  const isNewRotation = ({ origin, path, file }: LogInput): boolean =>
    isRotationOf(origin, path) && (file?.modified ?? 0) > (bookmarks.lastSeen(origin) ?? Number.POSITIVE_INFINITY);
  const tasks = inputs.filter((input) => isGiven(input) || found.has(input) || isNewRotation(input));
  return { tasks: tasks.map((input) => ({ input, bookmark: found.get(input) })), newest };
}
