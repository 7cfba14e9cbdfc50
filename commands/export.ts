import { invalid } from '../src/base/errors.ts';
import { mapEach } from '../src/base/iterate.ts';
import { plural } from '../src/base/text.ts';
import { type Args, defineCommand, param } from '../src/core/command.ts';
import type { Host } from '../src/core/context.ts';
import { type Output, say } from '../src/core/output.ts';
import { flag, hostPath } from '../src/core/param-types.ts';
import { Documents } from '../src/datasets/documents/documents.ts';
import { zipped } from '../src/formats/gzip.ts';
import { writeHostFile } from '../src/formats/host-output.ts';
import type { FieldPath } from '../src/ojai/field-path.ts';
import { exportedCells } from '../src/services/transfer/cells/export.ts';
import { guardsOf } from '../src/services/transfer/copy-rights.ts';
import { exportedBytes } from '../src/services/transfer/export-formats.ts';
import { hostModeOfCopy, PRIVATE_HOST_MODE } from '../src/storage/files/guards.ts';
import { IMPORT_SAMPLE, tableParam } from './shared/dbshell/params.ts';
import { queryFrom, queryParams } from './shared/dbshell/read.ts';
import { pagesOf, remoteQueryOf } from './shared/remote/documents.ts';
import { fetchAll } from './shared/remote/load.ts';
import { isBinary, refuseFlags } from './shared/transfer/cell-parts.ts';
import { formatToWrite, layoutParams } from './shared/transfer/export-params.ts';

const PROGRESS_EVERY = 4096;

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

type ExportArgs = Args<typeof exportParams>;

function layoutOf(args: ExportArgs) {
  const format = formatToWrite(args.file, args);
  const style = { pretty: args.pretty ?? false, withTags: args.withtags ?? true };
  const isCompressed = args.gzip === true || /\.gz$/i.test(args.file);
  const isAsFound = args.file === '-' && !isCompressed && !args.array && format === 'json';
  return { format, style, isCompressed, isAsFound };
}

interface Content {
  readonly found: Iterable<string>;
  readonly fields: readonly FieldPath[] | undefined;
  readonly total?: number | undefined;
  readonly hasCells?: boolean;
  /** Of the file. It is private unless everyone is known to have the right to read the table. */
  readonly mode?: number;
}

async function write(
  args: ExportArgs,
  { found, fields, total, hasCells, mode = PRIVATE_HOST_MODE }: Content,
  host: Host,
): Promise<Output> {
  const { file } = args;
  const { format, style, isCompressed } = layoutOf(args);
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
    fields,
  });
  const chunks = isCompressed ? zipped(plain) : plain;
  if (file === '-' || file === '/dev/stdout') return { kind: 'bytes', chunks };
  writeHostFile(file, chunks, args.force === true, mode);
  return say(`Exported ${plural(written, noun)} to ${file}.`, { file, written });
}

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
  run(args, { cluster, host }) {
    const table = cluster.tables.require(args.table);
    const hasCells = isBinary(table);
    if (hasCells) refuseFlags(documentParams, args, 'binary', '--');
    const documents = new Documents(table);
    const query = queryFrom(args);
    const layout = layoutOf(args);
    if (hasCells && layout.format !== 'json')
      throw invalid(
        'a binary table is exported only as JSON Lines',
        'name a .jsonl file, or use SQL for other formats',
      );
    const found = hasCells ? exportedCells(table) : documents.findUnmasked(query);
    if (layout.isAsFound)
      return { kind: 'documents', documents: found, style: layout.style, view: 'json', isUncounted: hasCells };
    const total = query.where || hasCells ? undefined : documents.count({});
    const mode = hostModeOfCopy(guardsOf(cluster.caller, table.node));
    return write(args, { found, fields: query.select, total, hasCells, mode }, host);
  },
  async runRemote(args, context) {
    const { remote, host } = context;
    const { isAsFound, style } = layoutOf(args);
    const query = await remoteQueryOf(args, queryFrom(args), context);
    const pages = pagesOf(remote, args.table, query, context.warn);
    if (isAsFound) return { kind: 'documents', documents: [], pages, style, view: 'json' };
    return write(args, { found: await fetchAll(pages, host.showProgress), fields: query.select }, host);
  },
});
