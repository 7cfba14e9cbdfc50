import { mkdirSync, rmSync } from 'node:fs';
import { posix } from 'node:path';
import { mapEach } from '../src/base/iterate.ts';
import { removeIfKilled } from '../src/base/leftovers.ts';
import { onHostPath, pathError } from '../src/base/path-errors.ts';
import { plural } from '../src/base/text.ts';
import { type Args, defineCommand, param } from '../src/core/command.ts';
import { type Output, say } from '../src/core/output.ts';
import { path } from '../src/core/param-types.ts';
import { writeHostFile } from '../src/formats/host-output.ts';
import { withId } from '../src/services/transfer/copy.ts';
import { guardsOf } from '../src/services/transfer/copy-rights.ts';
import { linesAsBytes } from '../src/services/transfer/export.ts';
import { pathOfFileAddress } from '../src/services/transfer/sources.ts';
import { attributesOfCopy, hostModeOfCopy, PRIVATE_HOST_MODE } from '../src/storage/files/guards.ts';
import { IMPORT_SAMPLE } from './shared/dbshell/params.ts';
import { pagesOf } from './shared/remote/documents.ts';
import { fetchAll } from './shared/remote/load.ts';
import { requireHostPath } from './shared/transfer/utilities.ts';
import { columnsParam, mapreduceParam, sourceTable, writeNewDirectory } from './shared/transfer/utility-parts.ts';

const exportParams = {
  src: sourceTable,
  dst: param(
    { ...path, parse: (typed, context) => (pathOfFileAddress(typed) ? typed : path.parse(typed, context)) },
    'The directory, which must not exist: in the cluster, or file:///... on this machine',
    { required: true },
  ),
  columns: columnsParam,
  mapreduce: mapreduceParam,
};

function exportWith(
  save: (file: string, chunks: Iterable<Buffer>) => void,
  { dst, mapreduce }: Args<typeof exportParams>,
  found: Iterable<string>,
): Output {
  let written = 0;
  const documents = mapEach(found, (json) => {
    written++;
    return json;
  });
  const file = posix.join(pathOfFileAddress(dst) ?? dst, 'part-00000.json');
  save(file, linesAsBytes(documents));
  return say(`Exported ${plural(written, 'document')} to ${file}.`, { file, written, mapreduce });
}

function saveInNewFolder(file: string, chunks: Iterable<Buffer>, mode = PRIVATE_HOST_MODE): void {
  const folder = posix.dirname(file);
  if (!onHostPath(folder, () => mkdirSync(folder, { recursive: true }))) throw pathError('EEXIST', folder);
  const release = removeIfKilled(folder);
  try {
    writeHostFile(file, chunks, false, mode);
  } catch (error) {
    rmSync(folder, { recursive: true, force: true });
    throw error;
  } finally {
    release();
  }
}

export const exportJson = defineCommand({
  dialect: 'mapr',
  words: ['exportJSON'],
  summary: 'Write the documents of a table as JSON Lines, into a new directory in the cluster',
  params: exportParams,
  examples: [[IMPORT_SAMPLE, 'exportJSON -src /apps/customers -dst /tmp/customers']],
  run(args, { cluster }) {
    const { namespace, caller } = cluster;
    const { dst } = args;
    const documents = cluster.documents(args.src);
    const found = documents.findUnmasked({ select: withId(args.columns) });
    const guards = guardsOf(caller, documents.table.node);
    const save = (file: string, chunks: Iterable<Buffer>): void =>
      pathOfFileAddress(dst)
        ? saveInNewFolder(file, chunks, hostModeOfCopy(guards))
        : writeNewDirectory(
            namespace,
            dst,
            { [posix.basename(file)]: chunks },
            attributesOfCopy(namespace, dst, guards),
          );
    return exportWith(save, args, found);
  },
  async runRemote(args, { remote, host, warn }) {
    requireHostPath(args.dst, '-dst');
    const pages = pagesOf(remote, args.src, { select: withId(args.columns) }, warn);
    return exportWith(saveInNewFolder, args, await fetchAll(pages, host.showProgress));
  },
});
