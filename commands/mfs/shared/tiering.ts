// Declares mfs -offload and -recall.
import { type Command, defineCommand, param } from '../../../src/core/command.ts';
import { say } from '../../../src/core/output.ts';
import { flag } from '../../../src/core/param-types.ts';
import { runFileJob } from '../../../src/storage/tiers/file-jobs.ts';
import { eachTarget, pathsParam } from '../../shared/fs/operands.ts';
import { ARCHIVED_FILE, FILL_ARCHIVE, megabytes, watching } from '../../shared/tiering.ts';

export function transferCommand(verb: 'offload' | 'recall', summary: string): Command {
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
