import { existsSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { latestReached } from '../../base/clock.ts';
import { invalid } from '../../base/errors.ts';
import { zlib } from '../../base/lazy.ts';
import { onHostPath } from '../../base/path-errors.ts';
import { zipped } from '../../formats/gzip.ts';
import { writeHostFile } from '../../formats/host-output.ts';
import type { Volumes } from '../../storage/volumes/volumes.ts';
import { dayOf } from '../log-volume/log-names.ts';
import { hostFileSource } from '../transfer/sources.ts';
import { type CommandLog, commandLogPath } from './command-logs.ts';
import type { LogSource } from './log-lines.ts';

const ROTATED = /^\.(\d{4}-\d\d-\d\d)(?:\.\d+)?(?:\.gz)?$/;
const RECORD_DAY = /^\{"timestamp":\{"\$date":"(\d{4}-\d\d-\d\d)/gm;

/** The earlier files of a log, oldest first, with the day of the last record in each. */
function rotatedFiles(path: string): { path: string; day: string }[] {
  const [folder, name] = [dirname(path), basename(path)];
  const names = existsSync(folder) ? onHostPath(folder, () => readdirSync(folder)).sort() : [];
  return names.flatMap((each) => {
    const day = each.startsWith(name) ? ROTATED.exec(each.slice(name.length))?.[1] : undefined;
    return day ? [{ path: join(folder, each), day }] : [];
  });
}

function unpacked(path: string): Buffer {
  const packed = onHostPath(path, () => readFileSync(path));
  try {
    return zlib().gunzipSync(packed);
  } catch (error) {
    const cause = `the log cannot be unpacked (${(error as Error).message})`;
    throw invalid(cause, 'restore the file, or move it out of its folder').within(path);
  }
}

/** Oldest first. */
export function commandLogFiles(volumes: Volumes, log: CommandLog): LogSource[] {
  const current = commandLogPath(volumes, log);
  const paths = [...rotatedFiles(current).map(({ path }) => path), ...(existsSync(current) ? [current] : [])];
  return paths.map((path) => ({
    path,
    read: () => (path.endsWith('.gz') ? [unpacked(path)] : hostFileSource(path).read()),
  }));
}

/** The days of its first and its last record. Days that have not come yet would keep the file for too long. */
function daysIn(path: string, now: number): [string, string] | undefined {
  const today = dayOf(latestReached(now));
  let span: [string, string] | undefined;
  for (const chunk of hostFileSource(path).read()) {
    for (const [, day = ''] of chunk.toString('latin1').matchAll(RECORD_DAY)) {
      if (day <= today) span = !span ? [day, day] : day > span[1] ? [span[0], day] : span;
    }
  }
  return span;
}

/** A process that has the file open goes on writing to it under its new name, so no record is lost. */
function rotate(path: string, now: number): string[] {
  const [first, last] = (existsSync(path) && daysIn(path, now)) || [];
  if (first === undefined || first >= dayOf(now)) return [];
  let target = `${path}.${last}`;
  for (let number = 2; existsSync(target) || existsSync(`${target}.gz`); number++) target = `${path}.${last}.${number}`;
  onHostPath(path, () => renameSync(path, target));
  return [`rotated ${basename(target)}`];
}

/** Starts a new file each day, compresses those up to `lastPacked`, and deletes those before `firstKept`. */
export function* tendCommandLog(path: string, now: number, lastPacked: string, firstKept: string): Generator<string> {
  const earlier = rotatedFiles(path);
  yield* rotate(path, now);
  // Not the one just rotated, which a process may still have open.
  for (const file of earlier) {
    const isExpired = file.day < firstKept;
    if (!isExpired && (file.day > lastPacked || file.path.endsWith('.gz'))) continue;
    if (!isExpired) writeHostFile(`${file.path}.gz`, zipped(hostFileSource(file.path).read()), true, 0o600);
    onHostPath(file.path, () => rmSync(file.path));
    yield `${isExpired ? 'deleted' : 'compressed'} ${basename(file.path)}`;
  }
}
