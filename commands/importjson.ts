import { type Args, defineCommand, param } from '../src/core/command.ts';
import type { Output } from '../src/core/output.ts';
import { boolean, path, text } from '../src/core/param-types.ts';
import { hostSources } from '../src/services/transfer/folder-sources.ts';
import { type ImportCounts, importDocuments } from '../src/services/transfer/import-files.ts';
import type { ImportOptions } from '../src/services/transfer/intake/options.ts';
import { clusterSources, pathOfFileAddress } from '../src/services/transfer/sources.ts';
import { resolvePath } from '../src/storage/files/paths.ts';
import { encodingParam } from './shared/encoding.ts';
import { fieldPath } from './shared/ojai-types.ts';
import { importRemotely } from './shared/remote/load.ts';
import { reportLoad, type Written, warnOfChanges } from './shared/transfer/report.ts';
import { requireHostPath } from './shared/transfer/utilities.ts';
import { BULK_HELP, mapreduceParam } from './shared/transfer/utility-parts.ts';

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
      : clusterSources(namespace, resolvePath(args.src, session.state.workingDirectory));
    const input = { sources, warn: caller.warn, onProgress: host.showProgress };
    return importWith((options) => importDocuments(tables, options), args, input);
  },
  runRemote(args, { remote, host, warn }) {
    const sources = hostSources(requireHostPath(args.src, '-src'), warn, 'json');
    const input = { sources, warn, onProgress: host.showProgress };
    return importWith((options) => importRemotely(remote, options), args, input);
  },
});
