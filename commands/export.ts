import { defineCommand, param } from '../src/core/command.ts';
import { flag, hostPath } from '../src/core/param-types.ts';
import { type ExportFile, exportToFile } from '../src/core/transfer/export.ts';
import { IMPORT_SAMPLE, tableParam } from './shared/dbshell/params.ts';
import { queryFrom, queryParams } from './shared/dbshell/read.ts';
import { refuseFlags } from './shared/transfer/cell-parts.ts';
import { formatToWrite, layoutParams } from './shared/transfer/export-params.ts';

const documentParams = { ...layoutParams, ...queryParams };

const exportParams = {
  table: tableParam,
  file: param(hostPath, 'The file to write; by default, or with -, standard output', {
    operand: 'only',
    default: '-',
  }),
  force: param(flag, 'Replace the file if it exists'),
  gzip: param(flag, 'Compress the output; a file name that ends in .gz does too'),
  ...documentParams,
};

export const exportTable = defineCommand({
  dialect: 'maprlite',
  words: ['export'],
  summary: 'Write a table as JSON Lines, CSV, TSV, Parquet or YAML',
  details:
    'Types are written as tags, so that import reads back the same values. A file appears only once it is whole. ' +
    'A binary table is written as JSON Lines, with every version of its cells.',
  params: exportParams,
  examples: [
    [IMPORT_SAMPLE, 'export /apps/customers backup.jsonl.gz'],
    [IMPORT_SAMPLE, `export /apps/customers active.json --array --pretty --where '{"$eq":{"active":true}}'`],
  ],
  usesStore: true,
  run(args, context) {
    const { table, file } = args;
    if (context.store.holdsCells(table)) refuseFlags(documentParams, args, 'binary', '--');
    const query = queryFrom(args);
    const to: ExportFile = {
      file,
      replaces: args.force === true,
      format: formatToWrite(file, args),
      style: { pretty: args.pretty ?? false, withTags: args.withtags ?? true },
      isArray: args.array === true,
      hasByteOrderMark: args.bom === true,
      isCompressed: args.gzip === true || /\.gz$/i.test(file),
    };
    return exportToFile(table, query, to, context);
  },
});
