import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { invalid } from '../../base/errors.ts';
import { plural } from '../../base/text.ts';
import { extensionsOf, type Format, formatOfName } from '../../formats/detect.ts';
import type { Warn } from '../../formats/rows.ts';
import type { ImportSource } from './intake/options.ts';
import { type HostEntry, hostFileSource, isDataName, statHostPath, walkHost } from './sources.ts';

/** Hadoop and Spark write parts with no extension. */
const PART_NAME = /^part-[^.]*(\.gz)?$/i;
const PARTITION = /^([^=$]+)=(.+)$/s;
const NO_VALUE = '__HIVE_DEFAULT_PARTITION__';

/** Spark leaves the columns that it partitions by out of its files, and names folders after their values. */
function partitionOf({ names }: HostEntry): Map<string, string> {
  const unescaped = (text: string): string =>
    text.replace(/(%[\da-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString());
  const pairs = names.slice(0, -1).map((name) => PARTITION.exec(name) ?? []);
  return new Map(
    pairs.flatMap(([, key, value]) => (key && value && value !== NO_VALUE ? [[key, unescaped(value)]] : [])),
  );
}

/** JSON, if there is any; otherwise the one format that is there. */
function formatOfFolder(path: string, files: readonly HostEntry[]): Format {
  const names = files.map((file) => basename(file.path));
  const found = new Set(names.flatMap((name) => (PART_NAME.test(name) ? 'json' : (formatOfName(name) ?? []))));
  if (found.has('json') || found.size < 2) return found.has('json') ? 'json' : ([...found][0] ?? 'json');
  throw invalid(`the folder holds ${[...found].join(' and ')} files`, 'choose some with --format').within(path);
}

/** A file, or the files of one format anywhere in a folder. */
export function hostSources(path: string, warn: Warn, wanted?: Format): ImportSource[] {
  if (!statHostPath(path).isDirectory()) return [hostFileSource(path)];
  const passedOver: string[] = [];
  const includes = (inner: string): boolean => {
    const name = basename(inner);
    // Excel keeps a lock file beside a workbook that is open.
    const isData = isDataName(name) && !(name.startsWith('~$') && formatOfName(name) === 'excel');
    if (isData && existsSync(inner)) return true;
    // A link to nothing is an error only where it would be read.
    if (isData && (PART_NAME.test(name) || formatOfName(name) === (wanted ?? 'json'))) return true;
    if (isData || (formatOfName(name) && !name.startsWith('~$'))) passedOver.push(inner);
    return false;
  };
  const files = [...walkHost(path, includes)].filter(({ stats }) => !stats.isDirectory());
  const format = wanted === 'mongo' ? 'json' : (wanted ?? formatOfFolder(path, files));
  const isRead = (file: HostEntry): boolean =>
    PART_NAME.test(basename(file.path)) || formatOfName(file.path) === format;
  const read = files.filter(isRead);
  const skipped = files.flatMap((file) => (isRead(file) ? [] : file.path)).concat(passedOver);
  const rule = `only ${extensionsOf(format).join(', ')} and part-* files are read, gzipped or not, and none that starts with . or _`;
  if (read.length === 0) throw invalid(`the folder holds no ${format.toUpperCase()} file`, rule).within(path);
  if (skipped[0]) warn(`skipped ${plural(skipped.length, 'file')}, such as ${skipped[0]}: ${rule}`);
  return read.map((file) => ({ ...hostFileSource(file.path), partition: partitionOf(file) }));
}
