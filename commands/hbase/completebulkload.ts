import { defineCommand, param } from '../../src/core/command.ts';
import { text } from '../../src/core/param-types.ts';
import { importCells } from '../../src/services/transfer/cells/import.ts';
import { reportCells } from '../shared/transfer/cell-parts.ts';
import { EXAMPLE_IMPORT, EXAMPLE_INPUT, inputAt, tableOperand } from './shared/import-tsv.ts';
import { tableNames } from './shell/verb.ts';

const PACKAGE = 'org.apache.hadoop.hbase.mapreduce';

export const completeBulkLoad = defineCommand({
  dialect: 'hbase',
  words: ['hbase', 'completebulkload'],
  aliases: [`${PACKAGE}.LoadIncrementalHFiles`, 'org.apache.hadoop.hbase.tool.LoadIncrementalHFiles'],
  summary: "Load ImportTsv's bulk output into a table, which may be in bulk-load mode",
  details: 'The files stay where they are.',
  params: {
    directory: param(text('path', 'path'), 'What -Dimporttsv.bulk.output named', { operand: 'only', required: true }),
    table: param(tableOperand, 'The table', { operand: 'only', required: true }),
  },
  examples: [
    [
      ...EXAMPLE_INPUT,
      `${EXAMPLE_IMPORT} -Dimporttsv.bulk.output=/tmp/out /tmp/people /tmp/people.csv`,
      'hbase completebulkload /tmp/out /tmp/people',
    ],
  ],
  async run({ directory, table }, context) {
    const { tables } = context.cluster;
    const target = tables.require(tableNames(context).pathOf(table)).path;
    return reportCells('Loaded', target, await importCells(tables, target, inputAt(directory, context)));
  },
});
