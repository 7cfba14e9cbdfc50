import { readAttributes } from '../../src/fs/auditing.ts';
import { runFileJob } from '../../src/tiering/file-jobs.ts';
import { type Command, defineCommand, param } from '../core/declare.ts';
import { say } from '../core/output.ts';
import { flag } from '../core/types.ts';
import { eachTarget, pathsParam } from '../fs/operands.ts';
import { tierStatusOf } from '../tier/file-status.ts';
import { ARCHIVED_FILE, FILL_ARCHIVE, megabytes, watching } from '../tier/parts.ts';

const FID_WIDTH = 24;

function transferCommand(verb: 'offload' | 'recall', summary: string): Command {
  return defineCommand({
    dialect: 'hadoop',
    words: ['mfs', `-${verb}`],
    summary,
    params: { v: param(flag, 'Show progress, and how much was moved'), path: pathsParam },
    examples: [[...FILL_ARCHIVE, `mfs -${verb} ${ARCHIVED_FILE} -v`]],
    run: ({ v, path }, context) =>
      eachTarget(context.cluster.namespace, path, (node, typed) => {
        const shown = typed.show(node.path);
        const actor = v ? watching(context, `${verb}ing`) : { caller: context.cluster.caller };
        const { bytes } = runFileJob(node, `file ${verb}`, actor);
        return v ? [say(`${shown}: ${megabytes(bytes)} ${verb}ed`, { path: shown, bytes })] : [];
      }),
  });
}

export const mfsOffload = transferCommand('offload', "Move the content of files to their volume's tier");
export const mfsRecall = transferCommand('recall', 'Bring local copies of offloaded files');

export const mfsTierStatus = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-tierstatus'],
  summary: "Say whether any of a file's content is local",
  params: { v: param(flag, 'First say so for each chunk'), path: pathsParam },
  examples: [[...FILL_ARCHIVE, `mfs -tierstatus ${ARCHIVED_FILE} -v`]],
  run: ({ v, path }, { cluster }) =>
    eachTarget(cluster.namespace, path, (node, typed) => {
      readAttributes(cluster.caller, node, 'FILE_TIER_STATUS');
      const { status, message, chunks } = tierStatusOf(node);
      const shown = typed.show(node.path);
      const table = chunks.map(({ fid, isLocal }) => `${fid.padEnd(FID_WIDTH)} ${isLocal ? 'Yes' : 'No'}`);
      const details = v && table.length > 0 ? [`${'FID'.padEnd(FID_WIDTH)} Has Local Data`, ...table] : [];
      const isOneOfMany = path.length > 1 || node.path !== typed.absolute;
      const lines = [...details, isOneOfMany ? `${shown}: ${message}` : message];
      return [{ kind: 'text', lines, rows: [{ path: shown, status, message, ...(v && { chunks }) }] }];
    }),
});
