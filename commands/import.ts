import { invalid } from '../src/base/errors.ts';
import { defineCommand, param } from '../src/core/command.ts';
import type { Host } from '../src/core/context.ts';
import { staysHere } from '../src/core/destinations.ts';
import { hostPath } from '../src/core/param-types.ts';
import type { Format } from '../src/formats/detect.ts';
import type { Warn } from '../src/formats/rows.ts';
import { importCells, NOT_CELLS_HINT, peekAt } from '../src/services/transfer/cells/import.ts';
import { hostSources } from '../src/services/transfer/folder-sources.ts';
import { IMPORT_SAMPLE, tableParam } from './shared/dbshell/params.ts';
import { encodingParam } from './shared/encoding.ts';
import { isBinary, refuseFlags, reportCells } from './shared/transfer/cell-parts.ts';
import { documentParams, importIntoJsonTable, localLoader, remoteLoader } from './shared/transfer/import-documents.ts';

function sourcesOf({ source, format }: { source: string; format?: Format }, host: Host, warn: Warn) {
  const [first, ...others] = source === '-' ? [host.standardInput()] : hostSources(source, warn, format);
  const peeked = first && !format ? peekAt(first) : undefined;
  return { sources: first ? [peeked?.source ?? first, ...others] : [], peeked };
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
  async run(args, context) {
    const { host, cluster } = context;
    const { tables, caller } = cluster;
    const { sources, peeked } = sourcesOf(args, host, caller.warn);
    const existing = tables.find(args.table);
    if (!peeked?.isBinaryTable && !isBinary(existing))
      return importIntoJsonTable(args, sources, localLoader(args, context));
    if (existing && !isBinary(existing)) {
      throw invalid(
        `this is the export of a binary table, and ${args.table} is a JSON table`,
        'name a new table or a binary one',
      ).within(args.source);
    }
    refuseFlags(documentParams, args, 'binary', '--', peeked?.isBinaryTable ? undefined : NOT_CELLS_HINT);
    const input = { sources, encoding: args.encoding, onProgress: host.showProgress };
    return reportCells('Imported', args.table, await importCells(tables, args.table, input));
  },
  async runRemote(args, context) {
    const { sources, peeked } = sourcesOf(args, context.host, context.warn);
    if (peeked?.isBinaryTable) throw staysHere('the export of a binary table', context.remote.profile.name);
    return importIntoJsonTable(args, sources, await remoteLoader(args, context));
  },
});
