import type { Condition } from '../volumes/alarms.ts';
import type { VolumeRecord } from '../volumes/catalog.ts';
import { MIRROR_JOB, SNAPSHOT_JOB } from '../volumes/jobs.ts';
import type { Volumes } from '../volumes/volumes.ts';

/** A volume's alarm holds from a failed run until one succeeds, or until the volume has no more such runs. */
export function* failedJobs({ jobs }: Volumes, { id, name: entity, settings }: VolumeRecord): Generator<Condition> {
  const watched = [
    { kind: MIRROR_JOB, name: 'VOLUME_ALARM_MIRROR_FAILURE', applies: settings.source },
    { kind: SNAPSHOT_JOB, name: 'VOLUME_ALARM_SNAPSHOT_FAILURE', applies: settings.schedule },
  ];
  for (const { kind, name } of watched.filter(({ applies }) => applies)) {
    const job = jobs.latest(id, kind);
    if (job?.state === 'Failed') yield { name, entity, description: `the last ${kind} failed: ${job.facts.error}` };
  }
}
