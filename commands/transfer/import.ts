import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { invalid } from '../../src/base/errors.ts';
import { plural } from '../../src/base/text.ts';
import { parseEncoding } from '../../src/formats/text-decoding.ts';
import { importDocuments } from '../../src/transfer/import.ts';
import { type ByteSource, hostFileSource, isDataName, statHostPath, walkHost } from '../../src/transfer/sources.ts';
import { defineCommand, param } from '../core/declare.ts';
import { fieldPath } from '../core/ojai-types.ts';
import { boolean, flag, hostPath } from '../core/types.ts';
import { IMPORT_SAMPLE, tableParam } from '../dbshell/params.ts';
import { reportLoad, warnOfChanges } from './report.ts';

/** Hadoop and Spark write parts with no extension. */
const JSON_NAME = /(\.(json|jsonl|ndjson)|^part-[^.]*)(\.gz)?$/i;

/** A file, or the JSON files anywhere in a folder. */
export function hostSources(path: string, warn: (text: string) => void): ByteSource[] {
  if (!statHostPath(path).isDirectory()) return [hostFileSource(path)];
  const skipped: string[] = [];
  const includes = (inner: string): boolean => {
    const name = basename(inner);
    const isFolder = existsSync(inner) && statHostPath(inner).isDirectory();
    if (isDataName(name) && (isFolder || JSON_NAME.test(name))) return true;
    if (isDataName(name) || JSON_NAME.test(name)) skipped.push(inner);
    return false;
  };
  const files = [...walkHost(path, includes)].filter(({ stats }) => !stats.isDirectory());
  const rule =
    'only .json, .jsonl, .ndjson and part-* files are read, gzipped or not, and none that starts with . or _';
  if (files.length === 0) throw invalid('the folder holds no JSON file', rule).within(path);
  if (skipped[0]) warn(`skipped ${plural(skipped.length, 'file')}, such as ${skipped[0]}: ${rule}`);
  return files.map((file) => hostFileSource(file.path));
}

export const importFiles = defineCommand({
  dialect: 'maprlite',
  words: ['import'],
  summary: 'Load JSON files into a table, creating it if need be',
  details:
    'It reads JSON Lines, an array, or documents back to back, gzipped or not. Every document is loaded, or none is. ' +
    'A document replaces a stored one that has the same _id.',
  params: {
    source: param(hostPath, 'A file, a folder, or - for standard input', { operand: 'only', required: true }),
    table: tableParam,
    'id-field': param(fieldPath, 'Copy this field to _id; a number becomes its digits'),
    'generate-ids': param(flag, 'Give a new id to each document that has none'),
    encoding: param({ placeholder: 'name', parse: parseEncoding }, 'The encoding, if it is not UTF-8 or UTF-16'),
    insertionorder: param(boolean, 'If the table is new, keep keys in the order of the file'),
  },
  examples: [
    [IMPORT_SAMPLE],
    [`! echo '{"sku":"s17","stock":4}' > stock.json`, 'import stock.json /apps/stock --id-field sku'],
  ],
  async run(args, { cluster, host, session }) {
    const { tables, caller } = cluster;
    const stored = tables.find(args.table)?.current().definition.attributes.insertionorder;
    if (stored !== undefined && stored !== (args.insertionorder ?? stored)) {
      throw invalid(`the table exists, and its insertionorder is ${stored}`, 'change it with "table edit"').within(
        args.table,
      );
    }
    const counts = await importDocuments(tables, {
      path: args.table,
      ifMissing: { type: 'json', attributes: { insertionorder: args.insertionorder ?? session.insertionOrder } },
      isBulk: true,
      sources: args.source === '-' ? [host.standardInput()] : hostSources(args.source, caller.warn),
      idField: args['id-field'],
      generatesIds: args['generate-ids'] === true,
      idHint: 'name a field of text or numbers with --id-field (_id too), or add --generate-ids where ids are missing',
      keepsLongNumbers: true,
      encoding: args.encoding,
      onProgress: host.showProgress,
    });
    warnOfChanges(caller, counts, 'kept exact, as $numberLong or $decimal');
    return reportLoad('Imported', args.table, counts, { superseded: counts.superseded });
  },
});
