import { invalid } from '../src/base/errors.ts';
import { plural } from '../src/base/text.ts';
import { type Args, defineCommand, param } from '../src/core/command.ts';
import type { Context } from '../src/core/context.ts';
import type { Output } from '../src/core/output.ts';
import { boolean, flag, hostPath } from '../src/core/param-types.ts';
import { importIntoJsonTable, openSources } from '../src/core/transfer/import.ts';
import { Shape } from '../src/formats/shape.ts';
import { importCells, NOT_CELLS_HINT } from '../src/services/transfer/cells/import.ts';
import type { ImportSource } from '../src/services/transfer/intake/options.ts';
import { IMPORT_SAMPLE, tableParam } from './shared/dbshell/params.ts';
import { encodingParam } from './shared/encoding.ts';
import { insertionOrderOf } from './shared/insertion-order.ts';
import { fieldPath } from './shared/ojai-types.ts';
import { refuseFlags, reportCells } from './shared/transfer/cell-parts.ts';
import { reportDryRun } from './shared/transfer/dry-run.ts';
import { formatOptions, formatParams } from './shared/transfer/format-params.ts';
import { reportLoad, warnOfChanges } from './shared/transfer/report.ts';

const documentParams = {
  'id-field': param(fieldPath, 'Copy this field to _id; a number becomes its digits'),
  'generate-ids': param(flag, 'Give a new id to each document that has none'),
  insertionorder: param(boolean, 'If the table is new, keep keys in the order of the file'),
  'dry-run': param(flag, 'Check every record and show the fields and types found, but leave the table alone'),
  'skip-bad': param(hostPath, 'Write the records that are refused to this file, and load the others'),
  force: param(flag, 'Replace the file of --skip-bad if it holds anything'),
  ...formatParams,
};

async function importDocuments(
  args: Args<typeof documentParams> & { readonly table: string; readonly encoding?: string },
  sources: readonly ImportSource[],
  context: Context,
): Promise<Output[]> {
  const { table, 'skip-bad': refusedPath } = args;
  const shape = args['dry-run'] ? new Shape() : undefined;
  const { refused, ...counts } = await importIntoJsonTable(
    {
      ...formatOptions(args),
      path: table,
      sources,
      isDryRun: shape !== undefined,
      shape,
      keepsKeyOrder: args.insertionorder,
      defaultKeyOrder: () => insertionOrderOf(context.session),
      refusedPath,
      replacesRefusedFile: args.force === true,
      idField: args['id-field'],
      generatesIds: args['generate-ids'] === true,
      idHint: 'name a field of text or numbers with --id-field (_id too), or add --generate-ids where ids are missing',
      keepsLongNumbers: true,
      encoding: args.encoding,
    },
    context,
  );
  warnOfChanges(context.host, counts, 'kept exact, as $numberLong or $decimal');
  const setAside = refused ? [`Wrote ${plural(refused, 'refused record')} to ${refusedPath}.`] : [];
  if (shape) {
    const summary = `Would import ${plural(counts.written, 'document')} into ${table}, which is unchanged.`;
    return reportDryRun(shape, [summary, ...setAside]);
  }
  const facts = { superseded: counts.superseded, ...(refused !== undefined && { refused }) };
  return [reportLoad('Imported', table, counts, facts), { kind: 'text', lines: setAside, rows: [] }];
}

export const importFiles = defineCommand({
  dialect: 'maprlite',
  words: ['import'],
  summary: 'Load JSON, CSV, TSV, Excel, Parquet, YAML or mongoexport files into a table, creating it if need be',
  details:
    'Every record is loaded, or none is. A document replaces a stored one that has the same _id. ' +
    'The export of a binary table is known by its first line.',
  inLibrary: true,
  params: {
    source: param(hostPath, 'A file, a folder, or - for standard input', { operand: 'only', required: true }),
    table: tableParam,
    ...documentParams,
    encoding: encodingParam,
  },
  examples: [
    [IMPORT_SAMPLE],
    [`! echo '{"sku":"s17","stock":4}' > stock.json`, 'import stock.json /apps/stock --id-field sku'],
    [
      `! printf 'sku;price;since\\n007;1,50;03/04/2024\\n' > prices.csv`,
      'import prices.csv /apps/prices --id-field sku --date-order dmy --dry-run',
      'import prices.csv /apps/prices --id-field sku --date-order dmy --types price=decimal --skip-bad refused.csv',
    ],
  ],
  usesStore: true,
  async run(args, context) {
    const { store, host } = context;
    const { sources, hasCells } = openSources(args.source, args.format, host);
    const isBinaryTable = store.holdsCells(args.table);
    if (!hasCells && !isBinaryTable) return importDocuments(args, sources, context);
    const tables = store.binaryTables();
    if (!isBinaryTable && tables.find(args.table)) {
      throw invalid(
        `this is the export of a binary table, and ${args.table} is a JSON table`,
        'name a new table or a binary one',
      ).within(args.source);
    }
    refuseFlags(documentParams, args, 'binary', '--', hasCells ? undefined : NOT_CELLS_HINT);
    const input = { sources, encoding: args.encoding, onProgress: host.showProgress };
    return reportCells('Imported', args.table, await importCells(tables, args.table, input));
  },
});
