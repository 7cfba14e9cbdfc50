// How a volume's job, such as a mirror run, is listed.
import { formatSecond } from '../../../src/base/dates.ts';
import type { Row } from '../../../src/core/output.ts';
import type { JobRecord } from '../../../src/storage/volumes/jobs.ts';

export function percentOf({ progress }: JobRecord): number {
  return Math.floor(progress * 100);
}

export function jobRow(job: JobRecord): Row {
  const { state, started, ended, facts } = job;
  return {
    state,
    percentComplete: percentOf(job),
    startTime: formatSecond(started),
    ...(ended !== null && { endTime: formatSecond(ended) }),
    ...(facts.error !== undefined && { error: facts.error }),
  };
}
