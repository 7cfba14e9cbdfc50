import { notAhead } from '../src/base/clock.ts';
import { formatSecond } from '../src/base/dates.ts';
import type { Cluster } from '../src/cluster/cluster.ts';
import { defineCommand, param } from '../src/core/command.ts';
import type { LiveColumn, LiveFrame } from '../src/core/output.ts';
import { choice, flag, integer } from '../src/core/param-types.ts';
import { MINUTE_MS, meteredVolumes, readSeries } from '../src/services/metrics/records.ts';
import { startOfSpan, type Traffic, WINDOW_MS } from '../src/storage/audit-outbox/traffic.ts';
import { asWarning } from '../src/storage/volumes/volumes.ts';
import { figuresOf, howToEnable, showBytes, showCount, showMicros } from './shared/metrics.ts';

const TREND_MS = 2 * MINUTE_MS;
const BARS = '▁▂▃▄▅▆▇█';

const COLUMNS = [
  { name: 'volume', title: 'VOLUME' },
  { name: 'ops', title: 'OPS', show: showCount },
  { name: 'readOps', title: 'READS', show: showCount },
  { name: 'readBytes', title: 'READ', show: showBytes },
  { name: 'readLatency', title: 'R.TIME', show: showMicros },
  { name: 'writeOps', title: 'WRITES', show: showCount },
  { name: 'writeBytes', title: 'WRITTEN', show: showBytes },
  { name: 'writeLatency', title: 'W.TIME', show: showMicros },
  { name: 'usedBytes', title: 'USED', show: showBytes },
] as const satisfies readonly LiveColumn[];

function trendOf(spans: readonly Traffic[]): string {
  const counts = spans.map(({ read, write }) => read.ops + write.ops);
  const most = Math.max(...counts);
  return counts.map((count) => (count === 0 ? ' ' : BARS[Math.ceil((count / most) * BARS.length) - 1])).join('');
}

function frameOf(cluster: Cluster): LiveFrame {
  const { volumes, caller } = cluster;
  const now = notAhead(caller.now());
  const until = startOfSpan(now, WINDOW_MS) + WINDOW_MS;
  const series = readSeries(cluster, until - TREND_MS, until, WINDOW_MS);
  const metered = meteredVolumes(cluster);
  return {
    title: `${volumes.clusterName}  ${formatSecond(now)}  the last minute`,
    note: metered.length === 0 ? `No volume has metrics on; ${howToEnable()}.` : undefined,
    lines: metered.map(({ id, name }) => {
      const traffic = series.total(id, until - MINUTE_MS);
      const measure = (): number => volumes.inspect(id, (volume) => volume.usedBytes());
      const usedBytes = volumes.ifAvailable(id, measure, asWarning(caller)) ?? 0;
      return {
        row: { volume: name, ops: traffic.read.ops + traffic.write.ops, ...figuresOf(traffic), usedBytes },
        trend: trendOf(series.filled(id, until - TREND_MS, until)),
      };
    }),
  };
}

export const top = defineCommand({
  dialect: 'maprlite',
  words: ['top'],
  summary: 'Watch the reads and writes of the volumes that have metrics on',
  details:
    'The figures are those of the last minute. Left and right choose the order, up and down scroll, and q leaves. A pipe gets the table once.',
  params: {
    interval: param(integer(1, 3600), 'The seconds between updates', { default: '2' }),
    sort: param(choice(...COLUMNS.map(({ name }) => name)), 'The column to order by', { default: 'ops' }),
    once: param(flag, 'Print the table once, also on a terminal'),
  },
  only: 'outside-shell',
  examples: [['top --sort writeBytes']],
  run({ interval, sort, once }, { cluster }) {
    return {
      kind: 'live',
      columns: COLUMNS,
      sortedBy: sort,
      intervalMs: once ? undefined : interval * 1000,
      read: () => frameOf(cluster),
    };
  },
});
