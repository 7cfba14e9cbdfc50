import { mkdirSync, rmSync } from 'node:fs';
import { posix } from 'node:path';
import { invalid } from '../../src/base/errors.ts';
import { mapEach } from '../../src/base/iterate.ts';
import { removeIfKilled } from '../../src/base/leftovers.ts';
import { onHostPath, pathError } from '../../src/base/path-errors.ts';
import { plural } from '../../src/base/text.ts';
import { attributesOfCopy, hostModeOfCopy, PRIVATE_HOST_MODE } from '../../src/fs/guards.ts';
import { resolvePath } from '../../src/fs/paths.ts';
import { withId } from '../../src/transfer/copy.ts';
import { guardsOf } from '../../src/transfer/copy-rights.ts';
import { linesAsBytes } from '../../src/transfer/export.ts';
import { hostSources } from '../../src/transfer/folder-sources.ts';
import { writeHostFile } from '../../src/transfer/host-output.ts';
import { type ImportCounts, importDocuments } from '../../src/transfer/import-files.ts';
import type { ImportOptions } from '../../src/transfer/intake/options.ts';
import { clusterSources, pathOfFileAddress } from '../../src/transfer/sources.ts';
import { type Args, defineCommand, param } from '../core/declare.ts';
import { encodingParam } from '../core/encoding.ts';
import { fieldPath } from '../core/ojai-types.ts';
import { type Output, say } from '../core/output.ts';
import { boolean, path, text } from '../core/types.ts';
import { IMPORT_SAMPLE } from '../dbshell/params.ts';
import { pagesOf } from '../remote/documents.ts';
import { fetchAll, importRemotely } from '../remote/load.ts';
import { reportLoad, type Written, warnOfChanges } from './report.ts';
import { BULK_HELP, columnsParam, mapreduceParam, sourceTable, writeNewDirectory } from './utility-parts.ts';

const importParams = {
  src: param(text('path', 'path'), 'A file, directory or pattern in the cluster, or file:///... on this machine', {
    required: true,
  }),
  dst: param(path, 'The table', { required: true }),
  idfield: param(fieldPath, 'Copy this field to _id'),
  bulkload: param(boolean, BULK_HELP, { default: 'false' }),
  encoding: encodingParam,
  mapreduce: mapreduceParam,
};

async function importWith(
  load: (options: ImportOptions) => Promise<Omit<ImportCounts, 'replaced'> & Written>,
  { dst, idfield, bulkload, encoding, mapreduce }: Args<typeof importParams>,
  { sources, warn, onProgress }: Pick<ImportOptions, 'sources' | 'warn' | 'onProgress'>,
): Promise<Output> {
  const counts = await load({
    path: dst,
    ifMissing: { type: 'json' },
    isBulk: bulkload,
    // A cluster's importJSON takes no fields from the names of folders.
    sources: sources.map(({ partition: _, ...source }) => source),
    encoding,
    idField: idfield,
    idHint: 'name a field of text or numbers with -idfield',
    keepsLongNumbers: false,
    format: 'json',
    warn,
    onProgress,
  });
  warnOfChanges({ warn }, counts, 'rounded, as on a cluster; "maprlite import" keeps them exact');
  return reportLoad('Imported', dst, counts, { superseded: counts.superseded, mapreduce });
}

/** The path that a file:/// address names, where nothing else will do. */
function requireHostPath(typed: string, flag: string): string {
  const local = pathOfFileAddress(typed);
  if (local) return local;
  const hint = 'name a place on this machine, as file:///path';
  throw invalid("a cluster's files cannot be reached through a profile", hint).within(flag);
}

export const importJson = defineCommand({
  dialect: 'mapr',
  words: ['importJSON'],
  summary: 'Load JSON files from the cluster into a table, creating it if need be',
  params: importParams,
  examples: [['fs -put customers.jsonl /tmp', 'importJSON -src /tmp/customers.jsonl -dst /apps/customers']],
  run(args, { cluster: { tables, namespace, caller }, host, session }) {
    const local = pathOfFileAddress(args.src);
    const sources = local
      ? hostSources(local, caller.warn, 'json')
      : clusterSources(namespace, resolvePath(args.src, session.workingDirectory));
    const input = { sources, warn: caller.warn, onProgress: host.showProgress };
    return importWith((options) => importDocuments(tables, options), args, input);
  },
  runRemote(args, { remote, host, warn }) {
    const sources = hostSources(requireHostPath(args.src, '-src'), warn, 'json');
    const input = { sources, warn, onProgress: host.showProgress };
    return importWith((options) => importRemotely(remote, options), args, input);
  },
});

const exportParams = {
  src: sourceTable,
  dst: param(
    { ...path, parse: (typed, context) => (pathOfFileAddress(typed) ? typed : path.parse(typed, context)) },
    'The directory, which must not exist: in the cluster, or file:///... on this machine',
    { required: true },
  ),
  columns: columnsParam,
  mapreduce: mapreduceParam,
};

function exportWith(
  save: (file: string, pieces: Iterable<Buffer>) => void,
  { dst, mapreduce }: Args<typeof exportParams>,
  found: Iterable<string>,
): Output {
  let written = 0;
  const documents = mapEach(found, (json) => {
    written++;
    return json;
  });
  const file = posix.join(pathOfFileAddress(dst) ?? dst, 'part-00000.json');
  save(file, linesAsBytes(documents));
  return say(`Exported ${plural(written, 'document')} to ${file}.`, { file, written, mapreduce });
}

function saveInNewFolder(file: string, pieces: Iterable<Buffer>, mode = PRIVATE_HOST_MODE): void {
  const folder = posix.dirname(file);
  if (!onHostPath(folder, () => mkdirSync(folder, { recursive: true }))) throw pathError('EEXIST', folder);
  const release = removeIfKilled(folder);
  try {
    writeHostFile(file, pieces, false, mode);
  } catch (error) {
    rmSync(folder, { recursive: true, force: true });
    throw error;
  } finally {
    release();
  }
}

export const exportJson = defineCommand({
  dialect: 'mapr',
  words: ['exportJSON'],
  summary: 'Write the documents of a table as JSON Lines, into a new directory in the cluster',
  params: exportParams,
  examples: [[IMPORT_SAMPLE, 'exportJSON -src /apps/customers -dst /tmp/customers']],
  run(args, { cluster }) {
    const { namespace, caller } = cluster;
    const { dst } = args;
    const documents = cluster.documents(args.src);
    const found = documents.findUnmasked({ select: withId(args.columns) });
    const guards = guardsOf(caller, documents.table.node);
    const save = (file: string, pieces: Iterable<Buffer>): void =>
      pathOfFileAddress(dst)
        ? saveInNewFolder(file, pieces, hostModeOfCopy(guards))
        : writeNewDirectory(
            namespace,
            dst,
            { [posix.basename(file)]: pieces },
            attributesOfCopy(namespace, dst, guards),
          );
    return exportWith(save, args, found);
  },
  async runRemote(args, { remote, host, warn }) {
    requireHostPath(args.dst, '-dst');
    const pages = pagesOf(remote, args.src, { select: withId(args.columns) }, warn);
    return exportWith(saveInNewFolder, args, await fetchAll(pages, host.showProgress));
  },
});
