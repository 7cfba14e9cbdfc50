// Writes a table of any store to a file, to standard output, or into a new directory.
import { posix } from 'node:path';
import { invalid } from '../../base/errors.ts';
import { mapEach } from '../../base/iterate.ts';
import { plural } from '../../base/text.ts';
import { zipped } from '../../formats/gzip.ts';
import { writeHostFile } from '../../formats/host-output.ts';
import { Spool } from '../../formats/scratch.ts';
import type { JsonStyle } from '../../ojai/json-writer.ts';
import { exportedCells } from '../../services/transfer/cells/export.ts';
import { linesAsBytes } from '../../services/transfer/export.ts';
import { exportedBytes, type WriteFormat } from '../../services/transfer/export-formats.ts';
import { writeInNewHostFolder, writeNewDirectory } from '../../services/transfer/new-directory.ts';
import { pathOfFileAddress } from '../../services/transfer/sources.ts';
import { attributesOfCopy, type Guard, hostModeOfCopy, PRIVATE_HOST_MODE } from '../../storage/files/guards.ts';
import type { Context, Host } from '../context.ts';
import { type Output, say } from '../output.ts';
import type { Found, StoreQuery } from '../store/document-store.ts';

const PROGRESS_EVERY = 4096;

export interface ExportFile {
  /** The file `-` is standard output. */
  readonly file: string;
  readonly replaces: boolean;
  readonly format: WriteFormat;
  readonly style: JsonStyle;
  readonly isArray: boolean;
  readonly hasByteOrderMark: boolean;
  readonly isCompressed: boolean;
}

/** A file is private unless everyone is known to have the right to read the table. */
function hostModeOf(guards: readonly Guard[] | undefined): number {
  return guards ? hostModeOfCopy(guards) : PRIVATE_HOST_MODE;
}

/** The writers cannot wait for the network, so pages are first fetched into a temporary file, which is read once. */
async function fetchAll({ documents, pages }: Found, host: Host): Promise<Iterable<string>> {
  if (!pages) return documents;
  const spool = new Spool();
  let count = 0;
  try {
    for await (const page of pages) {
      if (page.length > 0) spool.add(page.join('\n'));
      count += page.length;
      host.showProgress({ label: `${count} documents fetched` });
    }
  } catch (error) {
    spool.close();
    throw error;
  }
  return (function* () {
    try {
      for (const lines of spool) yield* lines.split('\n');
    } finally {
      spool.close();
    }
  })();
}

/** A binary table is written whole, whatever the query. */
export async function exportToFile(
  table: string,
  query: StoreQuery,
  to: ExportFile,
  { store, host }: Context,
): Promise<Output> {
  const { file, format, style, isCompressed } = to;
  const hasCells = store.holdsCells(table);
  if (hasCells && format !== 'json')
    throw invalid('a binary table is exported only as JSON Lines', 'name a .jsonl file, or use SQL for other formats');
  const { countAll, ...found } = hasCells
    ? { documents: exportedCells(store.binaryTables().require(table)), countAll: undefined }
    : await store.findUnmasked(table, { ...query, allowsNulls: format === 'csv' || format === 'tsv' });
  if (file === '-' && !isCompressed && !to.isArray && format === 'json')
    return { kind: 'documents', ...found, style, view: 'json', isUncounted: hasCells };
  const total = query.where === undefined && query.id === undefined ? countAll?.() : undefined;
  const mode = hostModeOf(store.guardsOf(table));
  const noun = hasCells ? 'cell' : 'document';
  // The first line of a binary table is its heading, and not a cell.
  let written = hasCells ? -1 : 0;
  const counted = mapEach(await fetchAll(found, host), (json) => {
    if (++written % PROGRESS_EVERY === 0 && file !== '-')
      host.showProgress({ label: `${written} ${noun}s written`, fraction: total && written / total });
    return json;
  });
  const plain = await exportedBytes(counted, { ...to, fields: query.select });
  const chunks = isCompressed ? zipped(plain) : plain;
  if (file === '-' || file === '/dev/stdout') return { kind: 'bytes', chunks };
  writeHostFile(file, chunks, to.replaces, mode);
  return say(`Exported ${plural(written, noun)} to ${file}.`, { file, written });
}

/** Writes JSON Lines into a new directory, which is in the cluster unless it is a file:/// address. */
export async function exportToDirectory(
  table: string,
  query: StoreQuery,
  directory: string,
  { store, host }: Context,
): Promise<{ file: string; written: number }> {
  const hostFolder = pathOfFileAddress(directory);
  const namespace = hostFolder ? undefined : store.files('-dst');
  const found = await store.findUnmasked(table, query);
  const guards = store.guardsOf(table);
  let written = 0;
  const documents = mapEach(await fetchAll(found, host), (json) => {
    written++;
    return json;
  });
  const [name, chunks] = ['part-00000.json', linesAsBytes(documents)];
  const file = posix.join(hostFolder ?? directory, name);
  if (namespace && guards)
    writeNewDirectory(namespace, directory, { [name]: chunks }, attributesOfCopy(namespace, directory, guards));
  else writeInNewHostFolder(file, chunks, hostModeOf(guards));
  return { file, written };
}
