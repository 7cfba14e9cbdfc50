// Renders volume metrics in Prometheus's text format.
import { notAhead } from '../../base/clock.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { DIRECTIONS, type Flow, meanLatency, NO_TRAFFIC, startOfSpan } from '../../storage/audit-outbox/traffic.ts';
import { LogVolume } from '../log-volume/log-volume.ts';
import { MINUTE_MS, meteredVolumes, readSeries } from './records.ts';
import { readTotals } from './writer.ts';

interface Family {
  readonly name: string;
  readonly type: 'gauge' | 'counter';
  /** `%` stands for read or write. */
  readonly help: string;
  figure(flow: Flow): number;
}

const FAMILIES: readonly Family[] = [
  { name: 'ops', type: 'gauge', help: 'The %s in the last whole minute.', figure: ({ ops }) => ops },
  {
    name: 'throughput_bytes',
    type: 'gauge',
    help: 'The bytes of the %s in the last whole minute.',
    figure: ({ bytes }) => bytes,
  },
  {
    name: 'latency_seconds',
    type: 'gauge',
    help: 'The mean time of a % in the last whole minute.',
    figure: (flow) => Math.round(meanLatency(flow)) / 1e6,
  },
  { name: 'requests_total', type: 'counter', help: 'All %s that were counted.', figure: ({ ops }) => ops },
  {
    name: 'bytes_total',
    type: 'counter',
    help: 'The bytes of all %s that were counted.',
    figure: ({ bytes }) => bytes,
  },
  {
    name: 'seconds_total',
    type: 'counter',
    help: 'The time of all %s that were counted.',
    figure: ({ micros }) => Math.round(micros) / 1e6,
  },
];

/** Covers the volumes that have metrics turned on. Volume names never need escaping. */
export function prometheusLines(cluster: Cluster): string[] {
  const { volumes, caller } = cluster;
  const end = startOfSpan(notAhead(caller.now()), MINUTE_MS);
  const minute = readSeries(cluster, end - MINUTE_MS, end, MINUTE_MS);
  const logs = LogVolume.find(volumes, caller);
  const totals = logs && readTotals(logs.volume.db);
  const metered = meteredVolumes(cluster);
  return DIRECTIONS.flatMap((direction) =>
    FAMILIES.flatMap(({ name, type, help, figure }) => {
      const metric = `mapr_volmetrics_${direction}_${name}`;
      const samples = metered.map(({ id, name: volume }) => {
        const traffic = type === 'gauge' ? minute.total(id) : (totals?.get(id) ?? NO_TRAFFIC);
        return `${metric}{clustername="${volumes.clusterName}",volume_name="${volume}"} ${figure(traffic[direction])}`;
      });
      return [`# HELP ${metric} ${help.replace('%', direction)}`, `# TYPE ${metric} ${type}`, ...samples];
    }),
  );
}
