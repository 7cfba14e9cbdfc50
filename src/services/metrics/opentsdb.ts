import { join } from 'node:path';
import { notAhead } from '../../base/clock.ts';
import { type Endpoint, refusedBy, send } from '../../base/endpoint.ts';
import { inBatches } from '../../base/iterate.ts';
import type { RetryPolicy } from '../../base/retry.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { DIRECTIONS, meanLatency, startOfSpan } from '../../storage/audit-outbox/traffic.ts';
import { readInode, xattrRows } from '../../storage/files/inodes.ts';
import { ClusterNode } from '../../storage/node/node.ts';
import { requireLock } from '../../storage/sqlite/lock-file.ts';
import { type LogFile, LogVolume } from '../log-volume/log-volume.ts';
import { MINUTE_MS, namesOnDay, recordsFrom, Series } from './records.ts';
import { exportedBytes, OFFSET_ATTRIBUTE } from './writer.ts';

/** As OpenTSDB's /api/put takes it. */
export type Point = {
  readonly metric: string;
  /** In seconds. */
  readonly timestamp: number;
  readonly value: number;
  readonly tags: Readonly<Record<string, string>>;
};

/** A day's points. Until `markSent` is called, the next export gives them again. */
export interface Shipment {
  readonly points: Iterable<Point>;
  markSent(): void;
}

/** OpenTSDB refuses a larger request unless it is set up for chunks. */
const REQUEST_POINTS = 20;

function tagValue(text: string): string {
  return text.replace(/[^\p{L}\d_./-]/gu, '_');
}

function* pointsOf({ volumes }: Cluster, series: Series, names: ReadonlyMap<number, string>): Generator<Point> {
  const node = new ClusterNode(volumes);
  const common = { fqdn: tagValue(node.hostname), clustername: volumes.clusterName, clusterid: node.ids.cluster };
  for (const [id, minutes] of series.byVolume) {
    const tags = { volume_name: tagValue(names.get(id) ?? String(id)), ...common };
    for (const [start, traffic] of minutes) {
      for (const direction of DIRECTIONS) {
        const flow = traffic[direction];
        const figures = { throughput: flow.bytes / 1024, latency: meanLatency(flow), ops: flow.ops };
        for (const [figure, value] of Object.entries(figures)) {
          yield { metric: `mapr.volmetrics.${direction}_${figure}`, timestamp: start / 1000, value, tags };
        }
      }
    }
  }
}

function saveOffsets(logs: LogVolume, offsets: ReadonlyMap<number, number>): void {
  logs.write((write) => {
    for (const [ino, offset] of offsets) {
      if (readInode(write.db, ino))
        xattrRows.put(write, { ino, name: OFFSET_ATTRIBUTE, value: Buffer.from(String(offset)) });
    }
  });
}

/** The minutes that have ended and were not yet exported. With `isAll`, every minute, and no offset moves. */
export function* shipments(cluster: Cluster, isAll: boolean): Generator<Shipment> {
  const { volumes, caller } = cluster;
  volumes.requireClusterAction(caller, isAll ? 'login' : 'fc');
  volumes.transaction.requireNone();
  const logs = LogVolume.find(volumes, caller);
  if (!logs) return;
  const lock = isAll
    ? undefined
    : requireLock(join(volumes.folder, 'metrics-export.lock'), volumes.catalog.db.options, 'another export');
  try {
    // Under the lock of the logs, after which no process can add to an earlier minute.
    const openMinute = isAll
      ? Number.POSITIVE_INFINITY
      : logs.write(({ now }) => startOfSpan(notAhead(now), MINUTE_MS));
    for (const day of new Set(logs.files('Metrics').map((file) => file.day))) {
      const series = new Series(MINUTE_MS);
      const offsets = new Map<number, number>();
      const read = ({ node }: LogFile): void => {
        for (const record of recordsFrom(node, isAll ? 0 : exportedBytes(node), caller.warn)) {
          if (record.ts >= openMinute) return;
          series.add(record);
          offsets.set(node.inode.ino, record.end);
        }
      };
      logs.volume.db.reading(() => {
        for (const file of logs.files('Metrics')) if (file.day === day) read(file);
      });
      if (offsets.size === 0) continue;
      yield {
        points: pointsOf(cluster, series, namesOnDay(logs, day)),
        markSent: () => (isAll ? undefined : saveOffsets(logs, offsets)),
      };
    }
  } finally {
    lock?.close();
  }
}

/** A line of OpenTSDB's telnet interface. */
export function putLine({ metric, timestamp, value, tags }: Point): string {
  return `put ${metric} ${timestamp} ${value} ${Object.entries(tags)
    .map((tag) => tag.join('='))
    .join(' ')}`;
}

/** Returns how many it sent. Sending a point twice does no harm, since it has the same time and value. */
export async function sendPoints(endpoint: Endpoint, points: Iterable<Point>, policy: RetryPolicy): Promise<number> {
  const path = endpoint.url.endsWith('/api/put') ? '' : '/api/put';
  let count = 0;
  for (const batch of inBatches(points, REQUEST_POINTS)) {
    const answer = await send(endpoint, { path, body: JSON.stringify(batch) }, policy);
    if (answer.status !== 200 && answer.status !== 204) throw refusedBy(endpoint, answer);
    count += batch.length;
  }
  return count;
}
