// Loads files of this machine into a table of any store. The readers of each format are in services/transfer.
import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { invalid } from '../../base/errors.ts';
import { onHostPath, pathError } from '../../base/path-errors.ts';
import type { Format } from '../../formats/detect.ts';
import { peekAt } from '../../services/transfer/cells/import.ts';
import { hostSources } from '../../services/transfer/folder-sources.ts';
import type { ImportOptions, ImportSource } from '../../services/transfer/intake/options.ts';
import { RefusedRecords } from '../../services/transfer/intake/refused.ts';
import { statHostPath } from '../../services/transfer/sources.ts';
import type { Context, Host } from '../context.ts';
import type { Imported } from '../store/document-store.ts';

/** Lists the files at a path, or takes standard input for `-`. The export of a binary table is known by its first line. */
export function openSources(
  path: string,
  format: Format | undefined,
  host: Host,
): { sources: ImportSource[]; hasCells: boolean } {
  const [first, ...others] = path === '-' ? [host.standardInput()] : hostSources(path, host.warn, format);
  const peeked = first && !format ? peekAt(first) : undefined;
  return { sources: first ? [peeked?.source ?? first, ...others] : [], hasCells: peeked?.isBinaryTable ?? false };
}

/** Checks the file of --skip-bad before the import starts. An empty one from an earlier run may be replaced. */
function checkRefusedFile(path: string, sources: readonly ImportSource[], force: boolean): void {
  if (path === '-') throw invalid('--skip-bad takes a file', 'name one, such as refused.csv');
  const statOf = (name: string) => onHostPath(name, () => statSync(name, { throwIfNoEntry: false }));
  const present = statOf(path);
  if (!present) return void statHostPath(dirname(path));
  if (present.isDirectory()) throw pathError('EISDIR', path);
  const isSource = sources.map(({ name }) => statOf(name)).some((s) => s?.ino === present.ino && s.dev === present.dev);
  if (isSource) throw invalid('it is being imported', 'give --skip-bad another file').within(path);
  if (present.size > 0 && !force) throw pathError('EEXIST', path, 'add --force to replace it');
}

export interface JsonImport extends Omit<ImportOptions, 'ifMissing' | 'isBulk' | 'refused' | 'warn' | 'onProgress'> {
  readonly isDryRun: boolean;
  /** An existing table must have the same setting. */
  readonly keepsKeyOrder: boolean | undefined;
  defaultKeyOrder(): boolean;
  /** Bad records are written to this file. Without one, the first of them ends the import. */
  readonly refusedPath: string | undefined;
  readonly replacesRefusedFile: boolean;
}

/** Returns the counts of the load, and how many records were set aside if a file was named for them. */
export async function importIntoJsonTable(
  request: JsonImport,
  { store, host: { warn, showProgress: onProgress } }: Context,
): Promise<Imported & { refused: number | undefined }> {
  const { isDryRun, keepsKeyOrder, defaultKeyOrder, refusedPath, replacesRefusedFile, ...options } = request;
  const stored = await store.keepsKeyOrder(options.path, keepsKeyOrder !== undefined);
  if (stored !== undefined && stored !== (keepsKeyOrder ?? stored)) {
    const hint = 'change it with "table edit"';
    throw invalid(`the table exists, and its insertionorder is ${stored}`, hint).within(options.path);
  }
  if (refusedPath) checkRefusedFile(refusedPath, options.sources, replacesRefusedFile);
  else if (replacesRefusedFile) throw invalid('--force is only for the file of --skip-bad', 'leave it out');
  const attributes = { insertionorder: keepsKeyOrder ?? stored ?? defaultKeyOrder() };
  const refused = refusedPath === undefined ? undefined : new RefusedRecords(refusedPath, warn);
  try {
    const counts = await store.importFiles(
      { ...options, ifMissing: { type: 'json', attributes }, isBulk: true, refused, warn, onProgress },
      isDryRun,
    );
    return { ...counts, refused: refused?.count };
  } finally {
    refused?.close();
  }
}
