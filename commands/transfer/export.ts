import { mapEach } from '../../src/base/iterate.ts';
import { plural } from '../../src/base/text.ts';
import { exportedBytes } from '../../src/transfer/export-formats.ts';
import { zipped } from '../../src/transfer/gzip.ts';
import { writeHostFile } from '../../src/transfer/host-output.ts';
import { defineCommand, param } from '../core/declare.ts';
import { say } from '../core/output.ts';
import { flag, hostPath } from '../core/types.ts';
import { IMPORT_SAMPLE, tableParam } from '../dbshell/params.ts';
import { queryFrom, queryParams } from '../dbshell/read.ts';
import { formatToWrite, layoutParams } from './export-params.ts';

const PROGRESS_EVERY = 4096;

export const exportTable = defineCommand({
  dialect: 'maprlite',
  words: ['export'],
  summary: 'Write the documents of a table as JSON Lines',
  details:
    'Types are written as tags, so that import reads back the same values. A file appears only once it is whole.',
  params: {
    table: tableParam,
    file: param(hostPath, 'The file to write; by default, or with -, standard output', {
      operand: 'only',
      default: '-',
    }),
    force: param(flag, 'Replace the file if it exists'),
    gzip: param(flag, 'Compress the output; a file name that ends in .gz does too'),
    ...layoutParams,
    ...queryParams,
  },
  examples: [
    [IMPORT_SAMPLE, 'export /apps/customers backup.jsonl.gz'],
    [IMPORT_SAMPLE, `export /apps/customers active.json --array --pretty --where '{"$eq":{"active":true}}'`],
  ],
  async run(args, { cluster, host }) {
    const { table, file } = args;
    const documents = cluster.documents(table);
    const query = queryFrom(args);
    const format = formatToWrite(file, args);
    const style = { pretty: args.pretty ?? false, withTags: args.withtags ?? true };
    const isCompressed = args.gzip === true || /\.gz$/i.test(file);
    const found = documents.findUnmasked(query);
    if (file === '-' && !isCompressed && !args.array && format === 'json')
      return { kind: 'documents', documents: found, style, view: 'json' };

    const total = query.where ? undefined : documents.count({});
    let written = 0;
    const counted = mapEach(found, (json) => {
      if (++written % PROGRESS_EVERY === 0 && file !== '-') {
        host.showProgress({ label: `${written} documents written`, fraction: total && written / total });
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
    return say(`Exported ${plural(written, 'document')} to ${file}.`, { file, written });
  },
});
