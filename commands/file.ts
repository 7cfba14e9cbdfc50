import { Errno, MaprError } from '../src/base/errors.ts';
import { quote } from '../src/base/text.ts';
import type { Cluster } from '../src/cluster/cluster.ts';
import { defineCommand, param } from '../src/core/command.ts';
import type { Context } from '../src/core/context.ts';
import type { Output, Row } from '../src/core/output.ts';
import { path, text } from '../src/core/param-types.ts';
import type { Operation } from '../src/storage/audit-outbox/operations.ts';
import { auditedLook, auditOf, requireAttributes } from '../src/storage/files/auditing.ts';
import type { Node } from '../src/storage/files/node.ts';
import { type FileJob, type FileJobKind, latestFileJob, runFileJob } from '../src/storage/tiers/file-jobs.ts';
import { tierStatusOf } from '../src/storage/tiers/file-status.ts';
import type { JobState } from '../src/storage/volumes/jobs.ts';
import { ARCHIVED_FILE, FILL_ARCHIVE, gateway, watching } from './shared/tiering.ts';

const OFFLOAD = [...FILL_ARCHIVE, `file offload -name ${ARCHIVED_FILE}`] as const;
const name = param(path, 'The path of the file', { required: true });
const job = param(text('id'), 'The jobid that the file is expected to have had last');

const QUEUED = 12;
/** Each status but 0 is the errno that fits. */
const OUTCOMES: Readonly<Record<JobState, readonly [status: number, wording: string]>> = {
  Success: [0, 'completed'],
  Running: [Errno.busy, 'is in progress'],
  Failed: [Errno.io, 'failed'],
  Interrupted: [Errno.interrupted, 'did not complete'],
  Aborted: [Errno.cancelled, 'was aborted'],
  AbortedInternal: [Errno.cancelled, 'was aborted internally'],
};

function answer(row: Row): Output {
  return { kind: 'rows', rows: [row] };
}

function fileAt({ namespace }: Cluster, at: string): Node {
  return namespace.requireTarget(namespace.require(at));
}

function audited<T>({ caller }: Cluster, operation: Operation, file: Node, work: () => T): T {
  return auditedLook(auditOf(caller, operation, [file]), work);
}

function jobIdOf({ volume, inode }: Node, number: number): string {
  return [volume.id, inode.ino, number].map((part) => `0x${part.toString(16)}`).join('.');
}

function transfer(kind: FileJobKind, at: string, context: Context): Output {
  const file = fileAt(context.cluster, at);
  const jobid = jobIdOf(file, runFileJob(file, kind, watching(context, kind)).job.number);
  return answer({ status: QUEUED, message: 'File transfer request queued.', gateway: gateway(), jobid });
}

function requireJob({ caller }: Cluster, file: Node, wanted: string | undefined): FileJob {
  const latest = latestFileJob(caller, file);
  const id = latest && jobIdOf(file, latest.number);
  if (latest && (wanted ?? id) === id) return latest;
  throw new MaprError(Errno.notFound, wanted ? `No such job: ${quote(wanted)}` : 'the file has had no job of its own', {
    place: file.path,
    hint: id ? `only its latest is kept, which is ${id}` : '"volume tierjobstatus" shows those of its volume',
  });
}

export const fileOffload = defineCommand({
  dialect: 'maprcli',
  words: ['file', 'offload'],
  summary: "Move a file's content to its volume's tier, whatever the rule says",
  details: 'It returns when it is done, and needs the right to write the file.',
  params: { name },
  examples: [OFFLOAD],
  run: (args, context) => transfer('file offload', args.name, context),
});

export const fileRecall = defineCommand({
  dialect: 'maprcli',
  words: ['file', 'recall'],
  summary: "Bring a local copy of an offloaded file, until its volume's -recallexpirytime",
  params: { name },
  examples: [[...OFFLOAD, `file recall -name ${ARCHIVED_FILE}`]],
  run: (args, context) => transfer('file recall', args.name, context),
});

export const fileTierStatus = defineCommand({
  dialect: 'maprcli',
  words: ['file', 'tierstatus'],
  summary: "Say whether any of a file's content is local",
  readOnly: true,
  params: { name },
  examples: [[...OFFLOAD, `file tierstatus -name ${ARCHIVED_FILE}`]],
  run(args, { cluster }) {
    const file = fileAt(cluster, args.name);
    const { status, message } = audited(cluster, 'FILE_TIER_STATUS', file, () => {
      requireAttributes(cluster.caller, file);
      return tierStatusOf(file);
    });
    return answer({ status, message });
  },
});

export const fileTierJobStatus = defineCommand({
  dialect: 'maprcli',
  words: ['file', 'tierjobstatus'],
  summary: "Show a file's latest offload or recall",
  readOnly: true,
  params: { name, job },
  examples: [[...OFFLOAD, `file tierjobstatus -name ${ARCHIVED_FILE} -json`]],
  run(args, { cluster }) {
    const file = fileAt(cluster, args.name);
    const { kind, state } = audited(cluster, 'FILE_TIER_JOBSTATUS', file, () => requireJob(cluster, file, args.job));
    const [status, wording] = OUTCOMES[state];
    const op = kind === 'file offload' ? 'Offload' : 'Recall';
    const { chunks } = tierStatusOf(file);
    const done = chunks.filter(({ isLocal }) => state === 'Success' || isLocal === (op === 'Recall')).length;
    return answer({
      status,
      message: `File ${op.toLowerCase()} ${wording}.`,
      gateway: gateway(),
      op,
      completedFids: done,
      failedFids: state === 'Running' ? 0 : chunks.length - done,
      totalFids: chunks.length,
    });
  },
});

export const fileTierJobAbort = defineCommand({
  dialect: 'maprcli',
  words: ['file', 'tierjobabort'],
  aliases: ['tierjobterminate'],
  summary: "Stop a file's running offload or recall; what it has done stays done",
  params: { name, job },
  examples: [[...OFFLOAD, `file tierjobabort -name ${ARCHIVED_FILE}`]],
  run(args, { cluster }) {
    const file = fileAt(cluster, args.name);
    const { cluster: volumes, id } = file.volume;
    const isStopped = audited(
      cluster,
      'FILE_TIER_JOBABORT',
      file,
      () => requireJob(cluster, file, args.job).state === 'Running' && volumes.jobs.stop(id, 'tier', 'Aborted'),
    );
    const message = isStopped ? 'File transfer aborted.' : 'No file transfer is in progress.';
    return answer({ status: isStopped ? 0 : Errno.notFound, message, gateway: gateway() });
  },
});
