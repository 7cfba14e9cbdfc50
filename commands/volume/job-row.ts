import { formatSecond } from '../../src/base/dates.ts';
import type { JobRecord } from '../../src/volumes/jobs.ts';
import type { Row } from '../core/output.ts';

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
