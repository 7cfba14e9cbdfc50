import { sleep } from '../../base/descriptors.ts';
import { Config } from '../../storage/node/config.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import type { Job } from '../../storage/volumes/jobs.ts';
import type { Volumes } from '../../storage/volumes/volumes.ts';

/** Between naps a job reports, and looks whether it should stop. */
const NAP_MS = 50;

/** The most bytes that a mirror takes in each second. */
export function rateOf(volumes: Volumes, { settings }: VolumeRecord): number {
  return settings.mirrorthrottle === false ? Number.POSITIVE_INFINITY : new Config(volumes).mirrorBytesPerSecond();
}

/** Returns what to tell about copied bytes. It reports the job's progress, and waits while the copy is ahead of its rate. */
export function pacer(
  job: Job,
  totalBytes: number,
  bytesPerSecond = Number.POSITIVE_INFINITY,
): (bytes: number) => void {
  const started = performance.now();
  let copied = 0;
  job.report(0, { bytes: totalBytes });
  return (bytes) => {
    // Small rows are counted by sampling, which can overshoot.
    copied = Math.min(copied + bytes, totalBytes);
    const due = started + (copied / bytesPerSecond) * 1000;
    do {
      job.report((0.99 * copied) / (totalBytes || 1));
      sleep(Math.min(NAP_MS, due - performance.now()));
    } while (performance.now() < due);
  };
}
