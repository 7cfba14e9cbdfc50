import { invalid } from '../../src/base/errors.ts';
import { mapEach } from '../../src/base/iterate.ts';
import { plural } from '../../src/base/text.ts';
import { Documents } from '../../src/tables/documents.ts';
import { exportedCells } from '../../src/transfer/cells/export.ts';
import { exportedBytes } from '../../src/transfer/export-formats.ts';
import { zipped } from '../../src/transfer/gzip.ts';
import { writeHostFile } from '../../src/transfer/host-output.ts';
import { defineCommand, param } from '../core/declare.ts';
import { say } from '../core/output.ts';
import { flag, hostPath } from '../core/types.ts';
import { IMPORT_SAMPLE, tableParam } from '../dbshell/params.ts';
import { queryFrom, queryParams } from '../dbshell/read.ts';
import { isBinary, refuseFlags } from './cell-parts.ts';
import { formatToWrite, layoutParams } from './export-params.ts';

const PROGRESS_EVERY = 4096;

const documentParams = { ...layoutParams, ...queryParams };

export const exportTable = defineCommand({
  dialect: 'maprlite',
  words: ['export'],
  summary: 'Write a table as JSON Lines, CSV, TSV, Parquet or YAML',
  details:
    'Types are written as tags, so that import reads back the same values. A file appears only once it is whole. ' +
    'A binary table is written as JSON Lines, with every version of its cells.',
  params: {
    table: tableParam,
    file: param(hostPath, 'The file to write; by default, or with -, standard output', {
      operand: 'only',
      default: '-',
    }),
    force: param(flag, 'Replace the file if it exists'),
    gzip: param(flag, 'Compress the output; a file name that ends in .gz does too'),
    ...documentParams,
  },
  examples: [
    [IMPORT_SAMPLE, 'export /apps/customers backup.jsonl.gz'],
    [IMPORT_SAMPLE, `export /apps/customers active.json --array --pretty --where '{"$eq":{"active":true}}'`],
  ],
  async run(args, { cluster, host }) {
    const { file } = args;
    const table = cluster.tables.require(args.table);
    const hasCells = isBinary(table);
    if (hasCells) refuseFlags(documentParams, args, 'binary', '--');
    const documents = new Documents(table);
    const query = queryFrom(args);
    const format = formatToWrite(file, args);
    if (hasCells && format !== 'json')
      throw invalid(
        'a binary table is exported only as JSON Lines',
        'name a .jsonl file, or use SQL for other formats',
      );
    const style = { pretty: args.pretty ?? false, withTags: args.withtags ?? true };
    const isCompressed = args.gzip === true || /\.gz$/i.test(file);
    const found = hasCells ? exportedCells(table) : documents.findUnmasked(query);
    if (file === '-' && !isCompressed && !args.array && format === 'json')
      return { kind: 'documents', documents: found, style, view: 'json', isUncounted: hasCells };

    const total = query.where || hasCells ? undefined : documents.count({});
    const noun = hasCells ? 'cell' : 'document';
    // The heading is no cell.
    let written = hasCells ? -1 : 0;
    const counted = mapEach(found, (json) => {
      if (++written % PROGRESS_EVERY === 0 && file !== '-') {
        host.showProgress({ label: `${written} ${noun}s written`, fraction: total && written / total });
      }
      return json;
    });
    const plain = await exportedBytes(counted, {
      format,
      style,
      isArray: args.array === true,
      hasByteOrderMark: args.bom === true,
      fields: query.select,
    });
    const pieces = isCompressed ? zipped(plain) : plain;
    if (file === '-' || file === '/dev/stdout') return { kind: 'bytes', pieces };
    writeHostFile(file, pieces, args.force === true);
    return say(`Exported ${plural(written, noun)} to ${file}.`, { file, written });
  },
});
