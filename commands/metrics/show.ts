import { plot } from 'asciichart';
import { notAhead } from '../../src/base/clock.ts';
import { formatSecond } from '../../src/base/dates.ts';
import { invalid } from '../../src/base/errors.ts';
import { plural } from '../../src/base/text.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import type { Output } from '../../src/core/output.ts';
import { choice, commaList, volumeName } from '../../src/core/param-types.ts';
import { meteredVolumes, readSeries, type Series } from '../../src/services/metrics/records.ts';
import { DIRECTIONS, type Flow, meanLatency, startOfSpan, WINDOW_MS } from '../../src/storage/audit-outbox/traffic.ts';
import type { VolumeRecord } from '../../src/storage/volumes/catalog.ts';
import { figuresOf, howToEnable, METERED_SHOP, showBytes, showCount, showMicros } from '../shared/metrics.ts';
import { moment } from '../shared/times.ts';

const CHARTS = {
  throughput: { figure: ({ bytes }: Flow) => bytes, show: showBytes },
  ops: { figure: ({ ops }: Flow) => ops, show: showCount },
  latency: { figure: meanLatency, show: showMicros },
};
const LABEL_WIDTH = 10;
const AXIS_WIDTH = LABEL_WIDTH + 3;
const CHART_ROWS = 5;
const PIPE_WIDTH = 80;
/** In seconds. Past the last, a step is a number of days. */
const STEPS = [10, 20, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];

interface Range {
  readonly since: number;
  readonly until: number;
}

/** The shortest round step at which the range fits the columns. */
function stepFor({ since, until }: Range, columns: number): number {
  const least = (until - since) / 1000 / (columns - 1);
  return 1000 * (STEPS.find((step) => step >= least) ?? Math.ceil(least / 86_400) * 86_400);
}

function showStep(millis: number): string {
  const seconds = millis / 1000;
  return seconds < 60 ? `${seconds} s` : seconds < 3600 ? `${seconds / 60} min` : `${seconds / 3600} h`;
}

function timeAxis({ since, until }: Range, columns: number): string {
  const [first, last] = [formatSecond(since), formatSecond(until)];
  const end = first.slice(0, 10) === last.slice(0, 10) ? last.slice(11) : last;
  return `${' '.repeat(AXIS_WIDTH - 2)}${first} ${end.padStart(columns - first.length - 1)}`;
}

function* chartsOf(
  { id, name }: VolumeRecord,
  series: Series,
  range: Range,
  charts: readonly (keyof typeof CHARTS)[],
): Generator<string> {
  const [total, spans] = [series.total(id), series.filled(id, range.since, range.until)];
  for (const direction of DIRECTIONS) {
    const flow = total[direction];
    const sums = flow.ops > 0 ? `, ${showBytes(flow.bytes)}, ${showMicros(meanLatency(flow))} each` : '';
    yield `${name}: ${plural(flow.ops, direction)}${sums}`;
    for (const chart of flow.ops > 0 ? charts : []) {
      const { figure, show } = CHARTS[chart];
      const values = spans.map((traffic) => figure(traffic[direction]));
      const height = chart === 'ops' ? Math.min(CHART_ROWS, Math.max(1, ...values)) : CHART_ROWS;
      const format = (value: number): string => show(value).padStart(LABEL_WIDTH);
      const drawn = plot(values, { min: 0, height, format }).split('\n');
      yield* [
        '',
        `  ${direction} ${chart}, for each ${showStep(series.spanMs)}`,
        ...drawn.map((line) => line.trimEnd()),
      ];
    }
    if (flow.ops > 0) yield* [timeAxis(range, spans.length), ''];
  }
}

export const metricsShow = defineCommand({
  dialect: 'maprlite',
  words: ['metrics', 'show'],
  summary: 'Draw the reads and writes of volumes over time',
  details: 'With --json or --yaml it gives a row for each step that had any, with latencies in microseconds.',
  inLibrary: true,
  params: {
    volume: param(commaList(volumeName), 'The volumes; by default all that have metrics on', { operand: 'or-flag' }),
    since: param(moment, 'From when: 15m, 2h, 2024-07-25', { default: '10m' }),
    until: param(moment, 'Up to when; by default now'),
    chart: param(commaList(choice('throughput', 'ops', 'latency')), 'What to draw', { default: 'throughput' }),
  },
  examples: [[...METERED_SHOP, 'metrics show shop --since 1h --chart ops,throughput']],
  run(args, { cluster, host }) {
    const { volumes, caller } = cluster;
    const now = notAhead(caller.now());
    const range = {
      since: startOfSpan(args.since(now), WINDOW_MS),
      until: args.until?.(now) ?? startOfSpan(now, WINDOW_MS) + WINDOW_MS,
    };
    if (range.since >= range.until) throw invalid('--since is not before --until', 'give an earlier --since');
    const columns = Math.max(20, (Number.isFinite(host.width) ? host.width : PIPE_WIDTH) - AXIS_WIDTH - 1);
    const series = readSeries(cluster, range.since, range.until, stepFor(range, columns));
    const shown = args.volume?.map((name) => volumes.catalog.require(name)) ?? meteredVolumes(cluster);
    if (shown.length === 0) throw invalid('no volume has metrics on', howToEnable());
    return shown.map((volume): Output => {
      if (!volume.settings.metricsenabled)
        caller.warn(`volume ${volume.name} has metrics off; ${howToEnable(volume.name)}`);
      const rows = [...(series.byVolume.get(volume.id) ?? [])].map(([ts, traffic]) => ({
        volume: volume.name,
        ts,
        seconds: series.spanMs / 1000,
        ...figuresOf(traffic),
      }));
      return { kind: 'text', lines: chartsOf(volume, series, range, args.chart), rows };
    });
  },
});
