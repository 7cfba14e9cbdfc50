import { Errno, invalid, MaprError } from '../../src/base/errors.ts';
import { pathError } from '../../src/base/path-errors.ts';
import { plural, quote } from '../../src/base/text.ts';
import { type Args, defineCommand, type ParamType, param } from '../../src/core/command.ts';
import type { Context } from '../../src/core/context.ts';
import { boolean, choice, path, text } from '../../src/core/param-types.ts';
import { createBinaryTable } from '../../src/datasets/cells/admin.ts';
import { type Bytes, textOf, unescapeBytes, utf8Of } from '../../src/datasets/cells/bytes.ts';
import type { Cell } from '../../src/datasets/cells/cell.ts';
import { Cells } from '../../src/datasets/cells/cells.ts';
import { loadCells } from '../../src/datasets/cells/load.ts';
import { spoolAll } from '../../src/formats/host-output.ts';
import { cellLine } from '../../src/services/transfer/cells/format.ts';
import { forEachLine, readLines } from '../../src/services/transfer/cells/lines.ts';
import { parseTsvLayout, type TsvLayout } from '../../src/services/transfer/cells/tsv.ts';
import { tsvReader } from '../../src/services/transfer/cells/tsv-reader.ts';
import { linesAsBytes } from '../../src/services/transfer/export.ts';
import { writeNewDirectory } from '../../src/services/transfer/new-directory.ts';
import { PRIVATE } from '../../src/storage/files/guards.ts';
import { encodingParam } from '../shared/encoding.ts';
import { cellTimestamp } from '../shared/transfer/cell-parts.ts';
import { EXAMPLE_IMPORT, EXAMPLE_INPUT, inputAt, tableOperand } from './shared/import-tsv.ts';
import { tableNames } from './shell/verb.ts';

const PACKAGE = 'org.apache.hadoop.hbase.mapreduce';

const separator: ParamType<Bytes> = {
  placeholder: 'byte',
  parse(typed) {
    const byte = unescapeBytes(utf8Of(typed.replace('\\t', '\t')));
    if (/^[^\r\n]$/.test(byte)) return byte;
    throw invalid(`${quote(typed)} is not a single-byte separator`, 'give one character, \\t or \\xHH');
  },
};

const forTheJob = { recorded: true } as const;

const params = {
  table: param(tableOperand, 'The table', { operand: 'only' }),
  input: param(text('path', 'path'), 'One file, directory or pattern in the cluster, or file:///... on this machine', {
    operand: 'only',
    many: true,
  }),
  'Dimporttsv.columns': param(
    { placeholder: 'f:q,...', isList: true, parse: parseTsvLayout },
    'A name for each field: a column, or HBASE_ROW_KEY (once), HBASE_TS_KEY or HBASE_CELL_TTL',
  ),
  'Dimporttsv.separator': param(separator, 'What stands between fields', { default: '\\t' }),
  encoding: encodingParam,
  'Dimporttsv.timestamp': param(cellTimestamp, 'For lines without HBASE_TS_KEY; by default the time of the start'),
  'Dimporttsv.skip.bad.lines': param(boolean, 'With false, a bad line fails the import', { default: 'true' }),
  'Dimporttsv.log.bad.lines': param(boolean, 'Print each bad line on standard error', { default: 'false' }),
  'Dimporttsv.skip.empty.columns': param(boolean, 'Write no cell for an empty field', { default: 'false' }),
  'Dimporttsv.dry.run': param(boolean, 'Read and count, and write nothing', { default: 'false' }),
  'Dimporttsv.bulk.output': param(
    path,
    'Write the cells into this new directory, for completebulkload, and not into the table',
  ),
  'Dcreate.table': param(choice('yes', 'no'), 'Whether bulk output creates a missing table', { default: 'yes' }),
  'Dno.strict': param(boolean, 'Do not check first that the families exist', { default: 'false' }),
  'Dmapreduce.job.name': param(text('name'), 'The name of the job on a cluster', forTheJob),
  'Dmapreduce.map.speculative': param(boolean, 'Run slow tasks twice on a cluster', forTheJob),
  'Dmapreduce.reduce.speculative': param(boolean, 'The same for reducers', forTheJob),
};

type TsvArgs = Args<typeof params>;

/** Returns the families of the table that bulk output has to create, if it has to. */
function checkTarget(args: TsvArgs, layout: TsvLayout, target: string, { cluster }: Context): string[] | undefined {
  const output = args['Dimporttsv.bulk.output'];
  if (output !== undefined && cluster.namespace.find(output)) throw pathError('EEXIST', output, 'name a new directory');
  const families = [...new Set(layout.columns.map(({ family }) => family))];
  const table = cluster.tables.find(target);
  if (!table && output !== undefined && args['Dcreate.table'] === 'yes') return families.map(textOf);
  if (!table)
    throw new MaprError(Errno.notFound, `Table '${args.table}' does not exist.`, {
      hint: 'create it in "hbase shell" first',
    });
  const cells = new Cells(table, output !== undefined);
  cells.requireWritable();
  if (!args['Dno.strict']) for (const family of families) cells.requireWritable(family);
  return undefined;
}

async function* asFile(batches: AsyncIterable<Cell[][]>): AsyncGenerator<Buffer> {
  for await (const batch of batches) yield* linesAsBytes(batch.flat().map(cellLine));
}

export const importTsv = defineCommand({
  dialect: 'hbase',
  words: ['hbase', `${PACKAGE}.ImportTsv`],
  aliases: ['ImportTsv'],
  summary: 'Load files of separated fields into a binary table',
  details:
    'There is no quoting and no header line. Every good line is loaded, or none is. Options are written -Dname=value.',
  params,
  examples: [
    [
      ...EXAMPLE_INPUT,
      'table create -path /tmp/people -tabletype binary',
      'table cf create -path /tmp/people -cfname f',
      `${EXAMPLE_IMPORT} /tmp/people /tmp/people.csv`,
    ],
  ],
  async run(args, context) {
    const { tables, namespace, caller } = context.cluster;
    const { table, input: inputs = [], 'Dimporttsv.bulk.output': output } = args;
    if (table === undefined || inputs.length !== 1)
      throw invalid(
        `Wrong number of arguments: ${inputs.length + Number(table !== undefined)}`,
        'give the table, and then the input',
      );
    const layout = args['Dimporttsv.columns'] ?? parseTsvLayout('');
    const target = tableNames(context).pathOf(table);
    const newFamilies = checkTarget(args, layout, target, context);
    const input = { ...inputAt(inputs[0] ?? '', context), encoding: args.encoding };
    const options = {
      layout,
      separator: args['Dimporttsv.separator'],
      timestamp: args['Dimporttsv.timestamp'] ?? BigInt(caller.now()),
      skipsEmptyFields: args['Dimporttsv.skip.empty.columns'],
      skipsBadLines: args['Dimporttsv.skip.bad.lines'],
      logsBadLines: args['Dimporttsv.log.bad.lines'],
    };
    const { read, counts, requireGoodLine, warnOfSkipped } = tsvReader(options, caller.warn);
    const isDry = args['Dimporttsv.dry.run'];
    if (isDry) await forEachLine(input, read);
    else if (output !== undefined) {
      const chunks = await spoolAll(asFile(readLines(input, read)));
      requireGoodLine();
      if (newFamilies)
        createBinaryTable(
          tables,
          target,
          newFamilies.map((cfname) => ({ cfname, settings: {} })),
        );
      writeNewDirectory(namespace, output, { 'part-00000': chunks }, PRIVATE);
    } else {
      const fill = (add: (cell: Cell) => void) =>
        forEachLine(input, (line, placeOf) => read(line, placeOf).forEach(add));
      await loadCells(tables, { path: target, isBulk: false, fill });
    }
    requireGoodLine();
    warnOfSkipped();
    const summary = `${plural(counts.cells, 'cell')} from ${plural(counts.lines, 'line')} into ${output ?? target}`;
    const recorded = Object.entries(args).filter(([name]) => name.startsWith('Dmapreduce.'));
    return {
      kind: 'text',
      lines: [`${isDry ? 'Would import' : 'Imported'} ${summary}.`, `Bad Lines=${counts.badLines}`],
      rows: [
        {
          table: target,
          ...counts,
          ...Object.fromEntries(recorded.map(([name, value]) => [name.slice(1), String(value)])),
        },
      ],
    };
  },
});
