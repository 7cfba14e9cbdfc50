import { defineCommand, param } from '../src/core/command.ts';
import { boolean, path, text } from '../src/core/param-types.ts';
import { hostSources } from '../src/services/transfer/folder-sources.ts';
import type { ImportSource } from '../src/services/transfer/intake/options.ts';
import { clusterSources, pathOfFileAddress } from '../src/services/transfer/sources.ts';
import { resolvePath } from '../src/storage/files/paths.ts';
import { encodingParam } from './shared/encoding.ts';
import { fieldPath } from './shared/ojai-types.ts';
import { reportLoad, warnOfChanges } from './shared/transfer/report.ts';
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

export const importJson = defineCommand({
  dialect: 'mapr',
  words: ['importJSON'],
  summary: 'Load JSON files from the cluster into a table, creating it if need be',
  params: importParams,
  examples: [['fs -put customers.jsonl /tmp', 'importJSON -src /tmp/customers.jsonl -dst /apps/customers']],
  usesStore: true,
  async run({ src, dst, idfield, bulkload, encoding, mapreduce }, { store, host, session }) {
    const hostPath = pathOfFileAddress(src);
    const sources: readonly ImportSource[] = hostPath
      ? hostSources(hostPath, host.warn, 'json')
      : clusterSources(store.files('-src'), resolvePath(src, session.state.workingDirectory));
    const counts = await store.importFiles({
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
      warn: host.warn,
      onProgress: host.showProgress,
    });
    warnOfChanges(host, counts, 'rounded, as on a cluster; "maprlite import" keeps them exact');
    return reportLoad('Imported', dst, counts, { superseded: counts.superseded, mapreduce });
  },
});
