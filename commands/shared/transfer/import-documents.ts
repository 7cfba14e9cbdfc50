import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { invalid } from '../../../src/base/errors.ts';
import { onHostPath, pathError } from '../../../src/base/path-errors.ts';
import { plural } from '../../../src/base/text.ts';
import { type Args, param } from '../../../src/core/command.ts';
import type { Context } from '../../../src/core/context.ts';
import type { Output } from '../../../src/core/output.ts';
import { boolean, flag, hostPath } from '../../../src/core/param-types.ts';
import type { RemoteContext } from '../../../src/core/remote-context.ts';
import { Shape } from '../../../src/formats/shape.ts';
import { dryRunImport, type ImportCounts, importDocuments } from '../../../src/services/transfer/import-files.ts';
import type { ImportOptions, ImportSource } from '../../../src/services/transfer/intake/options.ts';
import { RefusedRecords } from '../../../src/services/transfer/intake/refused.ts';
import { statHostPath } from '../../../src/services/transfer/sources.ts';
import { fieldPath } from '../ojai-types.ts';
import { importRemotely, storedKeyOrder } from '../remote/load.ts';
import { insertionOrderOf } from '../shell/options.ts';
import { reportDryRun } from './dry-run.ts';
import { formatOptions, formatParams } from './format-params.ts';
import { reportLoad, type Written, warnOfChanges } from './report.ts';

export const documentParams = {
  'id-field': param(fieldPath, 'Copy this field to _id; a number becomes its digits'),
  'generate-ids': param(flag, 'Give a new id to each document that has none'),
  insertionorder: param(boolean, 'If the table is new, keep keys in the order of the file'),
  'dry-run': param(flag, 'Check every record and show the fields and types found, but leave the table alone'),
  'skip-bad': param(hostPath, 'Write the records that are refused to this file, and load the others'),
  force: param(flag, 'Replace the file of --skip-bad if it holds anything'),
  ...formatParams,
};

const KEPT_EXACT = 'kept exact, as $numberLong or $decimal';

type DocumentArgs = Args<typeof documentParams> & { readonly table: string; readonly encoding?: string };

/** Fails before the reading, not after it. An earlier run that refused nothing leaves no file worth keeping. */
function checkRefusedFile(path: string, sources: readonly ImportSource[], force: boolean): void {
  if (path === '-') throw invalid('--skip-bad takes a file', 'name one, such as refused.csv');
  const statOf = (name: string) => onHostPath(name, () => statSync(name, { throwIfNoEntry: false }));
  const present = statOf(path);
  if (!present) return void statHostPath(dirname(path));
  if (present.isDirectory()) throw pathError('EISDIR', path);
  const isSource = sources.map(({ name }) => statOf(name)).some((s) => s?.ino === present.ino && s.dev === present.dev);
  if (isSource) throw invalid('it is being imported', 'give --skip-bad another file').within(path);
  if (present.size > 0 && !force) throw pathError('EEXIST', path, 'add --force to replace it');
}

/** Where the documents go: to a table here, or through a profile. */
interface Loader extends Pick<Context, 'host' | 'session'> {
  /** The insertionorder of the table, if there is one. */
  readonly stored: boolean | undefined;
  warn(text: string): void;
  dryRun(options: ImportOptions): Promise<Omit<ImportCounts, 'replaced'>>;
  load(options: ImportOptions): Promise<Omit<ImportCounts, 'replaced'> & Written>;
}

export function localLoader({ table }: DocumentArgs, { cluster: { tables, caller }, host, session }: Context): Loader {
  return {
    host,
    session,
    stored: tables.find(table)?.current().definition.attributes.insertionorder,
    warn: caller.warn,
    dryRun: (options) => dryRunImport(tables, options),
    load: (options) => importDocuments(tables, options),
  };
}

export async function remoteLoader(args: DocumentArgs, context: RemoteContext): Promise<Loader> {
  const { remote } = context;
  return {
    ...context,
    stored: args.insertionorder === undefined ? undefined : await storedKeyOrder(remote, args.table),
    dryRun: (options) => importRemotely(remote, options, true),
    load: (options) => importRemotely(remote, options),
  };
}

export async function importIntoJsonTable(
  args: DocumentArgs,
  sources: readonly ImportSource[],
  { stored, warn, dryRun, load, host, session }: Loader,
): Promise<Output[]> {
  const { table, 'skip-bad': refusedPath, force = false } = args;
  if (stored !== undefined && stored !== (args.insertionorder ?? stored)) {
    const hint = 'change it with "table edit"';
    throw invalid(`the table exists, and its insertionorder is ${stored}`, hint).within(table);
  }
  if (refusedPath) checkRefusedFile(refusedPath, sources, force);
  else if (force) throw invalid('--force is only for the file of --skip-bad', 'leave it out');
  const options: ImportOptions = {
    ...formatOptions(args),
    path: table,
    ifMissing: {
      type: 'json',
      attributes: { insertionorder: args.insertionorder ?? stored ?? insertionOrderOf(session) },
    },
    isBulk: true,
    sources,
    idField: args['id-field'],
    generatesIds: args['generate-ids'] === true,
    idHint: 'name a field of text or numbers with --id-field (_id too), or add --generate-ids where ids are missing',
    keepsLongNumbers: true,
    encoding: args.encoding,
    refused: refusedPath === undefined ? undefined : new RefusedRecords(refusedPath, warn),
    warn,
    onProgress: host.showProgress,
  };
  const { refused } = options;
  const setAside = (): string[] =>
    refused?.count ? [`Wrote ${plural(refused.count, 'refused record')} to ${refused.path}.`] : [];
  try {
    if (args['dry-run']) {
      const shape = new Shape();
      const counts = await dryRun({ ...options, shape });
      warnOfChanges({ warn }, counts, KEPT_EXACT);
      return reportDryRun(shape, [
        `Would import ${plural(counts.written, 'document')} into ${table}, which is unchanged.`,
        ...setAside(),
      ]);
    }
    const counts = await load(options);
    warnOfChanges({ warn }, counts, KEPT_EXACT);
    const facts = { superseded: counts.superseded, ...(refused && { refused: refused.count }) };
    return [reportLoad('Imported', table, counts, facts), { kind: 'text', lines: setAside(), rows: [] }];
  } finally {
    refused?.close();
  }
}
