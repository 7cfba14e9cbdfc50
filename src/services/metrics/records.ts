// Reads volume metrics from the log volume, and sums them into time series.
import type { Cluster } from '../../cluster/cluster.ts';
import { isShown } from '../../cluster/shown-volumes.ts';
import {
  addTraffic,
  type MetricsRecord,
  NO_TRAFFIC,
  parseMetricsRecord,
  startOfSpan,
  type Traffic,
} from '../../storage/audit-outbox/traffic.ts';
import type { Node } from '../../storage/files/node.ts';
import { readOwnFile } from '../../storage/files/own-files.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import { dayOf } from '../log-volume/log-names.ts';
import { LogVolume } from '../log-volume/log-volume.ts';
import { readVolumeList } from './writer.ts';

export const MINUTE_MS = 60_000;
const PROBE_BYTES = 1024;

export function meteredVolumes(cluster: Cluster): VolumeRecord[] {
  return cluster.volumes.catalog.list().filter((record) => record.settings.metricsenabled && isShown(cluster, record));
}

/** The records of a file from an offset on, each with the offset after it. */
export function* recordsFrom(
  file: Node,
  offset: number,
  warn: (text: string) => void,
): Generator<MetricsRecord & { end: number }> {
  let [end, rest] = [offset, ''];
  for (const chunk of readOwnFile(file, offset)) {
    const lines = (rest + chunk.toString('latin1')).split('\n');
    rest = lines.pop() ?? '';
    for (const line of lines) {
      const record = parseMetricsRecord(line);
      if (!record && line.trim() !== '')
        warn(`${file.path}: the line at byte ${end} is not a metrics record, and is left out`);
      end += line.length + 1;
      if (record) yield { ...record, end };
    }
  }
}

/** Finds a line before which all records are older than `since`, so that a live view reads only the end of a file. */
function offsetBefore(file: Node, since: number): number {
  for (let back = 64 * PROBE_BYTES; back < file.inode.size; back *= 4) {
    const from = file.inode.size - back;
    const [cut = '', line = ''] = Buffer.concat([...readOwnFile(file, from, from + PROBE_BYTES)])
      .toString('latin1')
      .split('\n');
    if ((parseMetricsRecord(line)?.ts ?? since) < since) return from + cut.length + 1;
  }
  return 0;
}

/** The names that volumes had when a day's files were written. */
export function namesOnDay(logs: LogVolume, day: string): Map<number, string> {
  return new Map(
    logs
      .files('Vollist_metrics')
      .filter((file) => file.day === day)
      .flatMap(({ node }) => [...readVolumeList(node)]),
  );
}

/** Sums of traffic, by the id of the volume and then by the start of each span. */
export class Series {
  readonly byVolume = new Map<number, Map<number, Traffic>>();

  constructor(readonly spanMs: number) {}

  add(record: MetricsRecord): void {
    const spans = this.byVolume.get(record.vid) ?? new Map<number, Traffic>();
    const start = startOfSpan(record.ts, this.spanMs);
    this.byVolume.set(record.vid, spans.set(start, addTraffic(record, spans.get(start))));
  }

  /** Sums the spans that start at `since` or later. */
  total(volumeId: number, since = 0): Traffic {
    const spans = [...(this.byVolume.get(volumeId) ?? [])].filter(([start]) => start >= since);
    return spans.reduce((sum, [, traffic]) => addTraffic(sum, traffic), NO_TRAFFIC);
  }

  /** Every span from `since` up to `until`, the idle ones too. */
  filled(volumeId: number, since: number, until: number): Traffic[] {
    const first = startOfSpan(since, this.spanMs);
    const spans = this.byVolume.get(volumeId);
    const length = Math.ceil((until - first) / this.spanMs);
    return Array.from({ length }, (_, at) => spans?.get(first + at * this.spanMs) ?? NO_TRAFFIC);
  }
}

/** The records whose windows start from `since` up to `until`, summed over spans. */
export function readSeries({ volumes, caller }: Cluster, since: number, until: number, spanMs: number): Series {
  volumes.requireClusterAction(caller, 'login');
  const series = new Series(spanMs);
  const logs = LogVolume.find(volumes, caller);
  logs?.volume.db.reading(() => {
    for (const { node } of logs.files('Metrics').filter(({ day }) => day >= dayOf(since) && day <= dayOf(until))) {
      for (const record of recordsFrom(node, offsetBefore(node, since), caller.warn)) {
        if (record.ts >= since && record.ts < until) series.add(record);
      }
    }
  });
  return series;
}
