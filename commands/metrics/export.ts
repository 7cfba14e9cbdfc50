import { invalid } from '../../src/base/errors.ts';
import { mapEach } from '../../src/base/iterate.ts';
import { plural } from '../../src/base/text.ts';
import type { Cluster } from '../../src/cluster/cluster.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { type Output, say } from '../../src/core/output.ts';
import { choice, flag } from '../../src/core/param-types.ts';
import { type Point, putLine, sendPoints, shipments } from '../../src/services/metrics/opentsdb.ts';
import { prometheusLines } from '../../src/services/metrics/prometheus.ts';
import { METERED_SHOP } from '../shared/metrics.ts';
import { endpoint, retriesParam, retryPolicyOf } from '../shared/outbound-params.ts';

const NOTHING_NEW = 'No minute has ended since the last export. --all gives every minute, the present one too.';

/** A day counts as exported only once its last point is out, which it is not after `| head`. */
function* printed(cluster: Cluster, isAll: boolean): Generator<Output> {
  let isEmpty = true;
  for (const { points, markSent } of shipments(cluster, isAll)) {
    let isWhole = false;
    const rows = (function* (): Generator<Point> {
      yield* points;
      isWhole = true;
    })();
    isEmpty = false;
    yield { kind: 'text', lines: mapEach(rows, putLine), rows };
    if (!isWhole) return;
    markSent();
  }
  if (isEmpty && !isAll) yield { kind: 'aside', lines: () => [NOTHING_NEW] };
}

export const metricsExport = defineCommand({
  dialect: 'maprlite',
  words: ['metrics', 'export'],
  summary: 'Give the one-minute figures of volumes to OpenTSDB or Prometheus',
  details:
    'For OpenTSDB it gives the minutes that have ended since the last export, and stores how far it got. ' +
    'For Prometheus it gives the last whole minute and running totals, and stores nothing.',
  params: {
    format: param(choice('opentsdb', 'prometheus'), "OpenTSDB's put lines, or Prometheus's text", {
      default: 'opentsdb',
    }),
    url: param(endpoint, 'Send them to this OpenTSDB, as http://host:4242', { secret: true }),
    retries: retriesParam,
    all: param(flag, 'Every minute that is kept, the present one too; the stored offset stays'),
  },
  examples: [[...METERED_SHOP, 'metrics export --all', 'metrics export --format prometheus']],
  async run({ format, url, retries, all }, { cluster }) {
    if (format === 'prometheus' && (url || all)) {
      throw invalid(
        `${url ? '--url' : '--all'} is for OpenTSDB`,
        "Prometheus fetches the present figures: write them to node_exporter's textfile folder",
      );
    }
    if (retries !== undefined && !url) throw invalid('--retries needs --url', 'give the address of OpenTSDB');
    if (format === 'prometheus') return { kind: 'text', lines: prometheusLines(cluster) };
    if (!url) return printed(cluster, all === true);
    let points = 0;
    for (const shipment of shipments(cluster, all === true)) {
      points += await sendPoints(url, shipment.points, retryPolicyOf(cluster, retries));
      shipment.markSent();
    }
    return say(`Sent ${plural(points, 'point')} to ${url.url}`, { points, url: url.url });
  },
});
