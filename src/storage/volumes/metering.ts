// Counts the operations, bytes and latency of reads and writes, for the volumes that have metrics turned on.
import { isFailureOfOne } from '../../base/errors.ts';
import type { Caller } from '../access/caller.ts';
import type { Recorder } from '../audit-outbox/recorder.ts';
import type { Direction } from '../audit-outbox/traffic.ts';
import type { Volume } from './volume.ts';

/** A read that lasts longer than this flushes its metrics as it goes. */
const REPORT_MS = 1000;

function isMetered(volume: Volume, caller: Caller): boolean {
  return volume.settings().metricsenabled === true && !caller.isUnrecorded;
}

/**
 * Flushes the logs during long work. A failure is ignored here: the backlog stays, and the command reports it at its
 * end.
 */
export function flushLogs(recorder: Recorder): void {
  try {
    recorder.writeLogsUnlessWriting();
  } catch (error) {
    if (!isFailureOfOne(error)) throw error;
  }
}

/** Counts `work` as one operation, if it succeeds and `bytesOf` gives a number. */
export function metered<T>(
  volume: Volume,
  caller: Caller,
  direction: Direction,
  work: () => T,
  bytesOf: (result: T) => number | undefined,
): T {
  if (!isMetered(volume, caller)) return work();
  const started = performance.now();
  const result = work();
  const micros = (performance.now() - started) * 1000;
  const bytes = bytesOf(result);
  if (bytes !== undefined) volume.cluster.recorder.count(caller, volume.id, direction, { ops: 1, bytes, micros });
  return result;
}

/** Counts a stream as one read of what is taken from it. The time that its reader takes is not counted. */
export function meteredRead<T>(
  volume: Volume,
  caller: Caller,
  items: Iterable<T>,
  bytesOf: (item: T) => number,
): Iterable<T> {
  if (!isMetered(volume, caller)) return items;
  const { recorder } = volume.cluster;
  return (function* () {
    let flow = { ops: 1, bytes: 0, micros: 0 };
    let asked = performance.now();
    let reported = asked;
    try {
      for (const item of items) {
        flow.micros += (performance.now() - asked) * 1000;
        flow.bytes += bytesOf(item);
        yield item;
        if (asked - reported > REPORT_MS) {
          recorder.count(caller, volume.id, 'read', flow);
          flow = { ops: 0, bytes: 0, micros: 0 };
          flushLogs(recorder);
          reported = performance.now();
        }
        asked = performance.now();
      }
      flow.micros += (performance.now() - asked) * 1000;
    } finally {
      recorder.count(caller, volume.id, 'read', flow);
    }
  })();
}
