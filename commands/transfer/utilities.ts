import { mapEach } from '../../src/base/iterate.ts';
import { plural } from '../../src/base/text.ts';
import { writeFile } from '../../src/fs/files.ts';
import { resolvePath } from '../../src/fs/paths.ts';
import { rowKey } from '../../src/ojai/document.ts';
import { END } from '../../src/tables/cells/bytes.ts';
import { copyCells } from '../../src/transfer/cells/copy.ts';
import { copyTable, withId } from '../../src/transfer/copy.ts';
import { linesAsBytes } from '../../src/transfer/export.ts';
import { hostSources } from '../../src/transfer/folder-sources.ts';
import { importDocuments } from '../../src/transfer/import-files.ts';
import { clusterSources, pathOfFileAddress } from '../../src/transfer/sources.ts';
import { defineCommand, param } from '../core/declare.ts';
import { fieldPath, id } from '../core/ojai-types.ts';
import { say } from '../core/output.ts';
import { boolean, integer, path, text } from '../core/types.ts';
import { IMPORT_SAMPLE } from '../dbshell/params.ts';
import { cellQueryOf, eitherWay, isBinary, refuseFlags, reportCells, typedBytes, versionParams } from './cell-parts.ts';
import { reportLoad, warnOfChanges } from './report.ts';
import {
  columnsParam,
  fieldsOrColumnsParam,
  mapreduceParam,
  requireSameFamilies,
  sourceTable,
  writeNewDirectory,
} from './utility-parts.ts';

const BULK_HELP = 'Allow a destination that is in bulk-load mode';

export const importJson = defineCommand({
  dialect: 'mapr',
  words: ['importJSON'],
  summary: 'Load JSON files from the cluster into a table, creating it if need be',
  params: {
    src: param(text('path', 'path'), 'A file, directory or pattern in the cluster, or file:///... on this machine', {
      required: true,
    }),
    dst: param(path, 'The table', { required: true }),
    idfield: param(fieldPath, 'Copy this field to _id'),
    bulkload: param(boolean, BULK_HELP, { default: 'false' }),
    mapreduce: mapreduceParam,
  },
  examples: [['fs -put customers.jsonl /tmp', 'importJSON -src /tmp/customers.jsonl -dst /apps/customers']],
  async run({ src, dst, idfield, bulkload, mapreduce }, { cluster: { tables, namespace, caller }, host, session }) {
    const local = pathOfFileAddress(src);
    const counts = await importDocuments(tables, {
      path: dst,
      ifMissing: { type: 'json' },
      isBulk: bulkload,
      sources: local
        ? hostSources(local, caller.warn, 'json')
        : clusterSources(namespace, resolvePath(src, session.workingDirectory)),
      idField: idfield,
      idHint: 'name a field of text or numbers with -idfield',
      keepsLongNumbers: false,
      format: 'json',
      warn: caller.warn,
      onProgress: host.showProgress,
    });
    warnOfChanges(caller, counts, 'rounded, as on a cluster; "maprlite import" keeps them exact');
    return reportLoad('Imported', dst, counts, { superseded: counts.superseded, mapreduce });
  },
});

export const exportJson = defineCommand({
  dialect: 'mapr',
  words: ['exportJSON'],
  summary: 'Write the documents of a table as JSON Lines, into a new directory in the cluster',
  params: {
    src: sourceTable,
    dst: param(path, 'The directory, which must not exist', { required: true }),
    columns: columnsParam,
    mapreduce: mapreduceParam,
  },
  examples: [[IMPORT_SAMPLE, 'exportJSON -src /apps/customers -dst /tmp/customers']],
  run({ src, dst, columns, mapreduce }, { cluster }) {
    let written = 0;
    const documents = mapEach(cluster.documents(src).findUnmasked({ select: withId(columns) }), (json) => {
      written++;
      return json;
    });
    const file = `${dst}/part-00000.json`;
    writeNewDirectory(cluster.namespace, dst, () => writeFile(cluster.namespace, file, linesAsBytes(documents)));
    return say(`Exported ${plural(written, 'document')} to ${file}.`, { file, written, mapreduce });
  },
});

export const copyTableCommand = defineCommand({
  dialect: 'mapr',
  words: ['copytable'],
  summary: 'Copy a table, or part of it',
  details:
    "A new destination gets the source's families, permissions, attributes and regions. One that exists gets only the data; with -columns, its documents keep their other fields, though an array is replaced whole. Cells keep their versions and timestamps.",
  params: {
    src: sourceTable,
    dst: param(path, 'The table to copy to', { required: true }),
    fromID: param(eitherWay(id, '-fromID'), 'Start at this _id or row key'),
    toID: param(eitherWay(id, '-toID'), 'Stop before this _id or row key'),
    columns: fieldsOrColumnsParam,
    ...versionParams,
    cmpmeta: param(boolean, "Refuse a destination whose column families differ from the source's", {
      default: 'false',
    }),
    bulkload: param(boolean, BULK_HELP, { default: 'true' }),
    numthreads: param(integer(1), 'Threads on a cluster', { recorded: true, default: '16' }),
    mapreduce: mapreduceParam,
  },
  examples: [[IMPORT_SAMPLE, 'copytable -src /apps/customers -dst /apps/names -columns name -toID c020']],
  async run(args, { cluster: { tables } }) {
    const { src, dst, fromID, toID, columns, cmpmeta, bulkload, numthreads, mapreduce } = args;
    const source = tables.require(src);
    if (cmpmeta && tables.find(dst)) requireSameFamilies(src, dst, (at) => tables.require(at).read().definition);
    if (isBinary(source)) {
      const range = { start: typedBytes(fromID?.typed ?? ''), stop: toID ? typedBytes(toID.typed) : END };
      const counts = await copyCells(tables, source, dst, { ...cellQueryOf(args), range }, bulkload);
      return reportCells('Copied', dst, counts, { numthreads, mapreduce });
    }
    refuseFlags(versionParams, args, 'json', '-');
    const [fromKey, toKey] = [fromID, toID].map((bound) => bound && rowKey(bound.forJson()));
    const counts = await copyTable(tables, src, dst, { select: withId(columns?.forJson()), fromKey, toKey }, bulkload);
    return reportLoad('Copied', dst, counts, { numthreads, mapreduce }, columns ? 'merging into' : 'replacing');
  },
});
