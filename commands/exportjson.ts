import { plural } from '../src/base/text.ts';
import { defineCommand, param } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';
import { path } from '../src/core/param-types.ts';
import { exportToDirectory } from '../src/core/transfer/export.ts';
import { withId } from '../src/services/transfer/copy.ts';
import { pathOfFileAddress } from '../src/services/transfer/sources.ts';
import { IMPORT_SAMPLE } from './shared/dbshell/params.ts';
import { columnsParam, mapreduceParam, sourceTable } from './shared/transfer/utility-parts.ts';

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

export const exportJson = defineCommand({
  dialect: 'mapr',
  words: ['exportJSON'],
  summary: 'Write the documents of a table as JSON Lines, into a new directory in the cluster',
  params: exportParams,
  examples: [[IMPORT_SAMPLE, 'exportJSON -src /apps/customers -dst /tmp/customers']],
  usesStore: true,
  async run({ src, dst, columns, mapreduce }, context) {
    const { file, written } = await exportToDirectory(src, { select: withId(columns) }, dst, context);
    return say(`Exported ${plural(written, 'document')} to ${file}.`, { file, written, mapreduce });
  },
});
