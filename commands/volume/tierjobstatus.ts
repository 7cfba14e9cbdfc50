import { formatSecond, formatZone } from '../../src/base/dates.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import type { Output, Row } from '../../src/core/output.ts';
import { boolean } from '../../src/core/param-types.ts';
import type { JobRecord, JobState } from '../../src/storage/volumes/jobs.ts';
import { gateway, jobsOf, megabytes, OFFLOAD, tieredVolume } from '../shared/tiering.ts';
import { percentOf } from '../shared/volume/job-fields.ts';
import { nameParam } from '../shared/volume/params.ts';

const VENDOR_STATES: Partial<Record<JobState, string>> = { Failed: 'FailureFatal', Interrupted: 'FailureRetriable' };
const SIZE_FIELDS = { offload: 'offloadedDataSize', recall: 'recalledDataSize', compaction: 'reclaimedDataSize' };

function statusOf(job: JobRecord): Row {
  const { kind, state, started, ended, facts } = job;
  const time = (millis: number): string => `${formatSecond(millis)} ${formatZone(millis)}`;
  return {
    state: VENDOR_STATES[state] ?? state,
    progress: `${percentOf(job)}%`,
    startTime: time(started),
    ...(ended !== null && { endTime: time(ended) }),
    [SIZE_FIELDS[kind as keyof typeof SIZE_FIELDS]]: megabytes(Number(facts.bytes ?? 0)),
    gateway: gateway(),
    ...(facts.error !== undefined && { error: facts.error }),
  };
}

function showStatuses(rows: readonly Row[]): Output {
  const lines = rows
    .flatMap((row) => Object.entries(row))
    .flatMap(([kind, status]) => [
      `${kind}:`,
      ...Object.entries(status).map(([field, value]) => `  ${field}: ${value}`),
    ]);
  return { kind: 'text', lines, rows };
}

export const volumeTierJobStatus = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'tierjobstatus'],
  summary: "Show a volume's latest offload or recall",
  readOnly: true,
  params: {
    name: nameParam,
    verbose: param(boolean, 'Show the latest offload, recall and compaction', { default: 'false' }),
  },
  examples: [[...OFFLOAD, 'volume tierjobstatus -name archive -json']],
  run({ name, verbose }, { cluster }) {
    const volume = tieredVolume(cluster, name);
    const jobs = verbose ? jobsOf(volume, Object.keys(SIZE_FIELDS)) : jobsOf(volume, ['offload', 'recall']).slice(0, 1);
    return showStatuses(jobs.length > 0 ? [Object.fromEntries(jobs.map((job) => [job.kind, statusOf(job)]))] : []);
  },
  layout: showStatuses,
});
