// Sends the queued changes of replication links to their replicas, changelogs and search indexes.
import { basename } from 'node:path';
import { Errno, type ErrorId, isFailureOfOne, type MaprError } from '../../base/errors.ts';
import { sumOf } from '../../base/iterate.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { Config } from '../../storage/node/config.ts';
import { linkConditions } from '../../storage/node/link-alarms.ts';
import { homeOf } from '../../storage/replica-queue/folders.ts';
import {
  ALL_UNREACHABLE,
  allLinks,
  type Link,
  linkedVolumes,
  readLink,
  setFault,
} from '../../storage/replica-queue/links.ts';
import { hasQueued, takeQueued } from '../../storage/replica-queue/outbox.ts';
import { type Bucket, dequeue, endOfQueue, headOfQueue } from '../../storage/replica-queue/queue.ts';
import type { Volume } from '../../storage/volumes/volume.ts';
import { ask } from './destination.ts';
import { logGateway } from './gateway/log.ts';
import { pause } from './gateway/pause.ts';
import { feedIndex, lockIndexLink } from './search-index.ts';
import { showTarget } from './targets.ts';

/** The result of one attempt to drain a queue. */
export interface Outcome {
  readonly link: Link;
  readonly delivered: number;
  readonly error?: MaprError;
}

const BATCH_BYTES = 16 * 2 ** 20;
/** Draining a queue of at least this size shrinks the volume's file. */
const SHRINKS_FROM_BYTES = 64 * 2 ** 20;

const FAULT_CODES: Partial<Record<ErrorId, string>> = {
  [Errno.unreachable]: ALL_UNREACHABLE,
  [Errno.notFound]: 'ErrReplicaNotFound',
  [Errno.notPermitted]: 'ErrNoUpstream',
  [Errno.accessDenied]: 'ErrAccessDenied',
};

async function send(cluster: Cluster, volume: Volume, link: Link, buckets: Bucket[], insists: boolean): Promise<void> {
  const { target, source, networkcompression: compression } = link;
  if (!target.address) return feedIndex(cluster, volume, link, buckets, insists);
  const from = { cluster: source.cluster, path: source.path, uuid: source.address.uuid };
  const consignment = { path: target.path, address: target.address, topic: target.part, source: from, buckets };
  await ask(cluster, target.cluster, 'deliver', consignment, { insists, compression });
}

function noteFault({ caller, volumes }: Cluster, volume: Volume, link: Link, error: MaprError): void {
  const fault = {
    Code: FAULT_CODES[error.id] ?? 'ErrDeliveryFailed',
    Host: link.target.cluster,
    Msg: error.description,
  };
  if (fault.Msg === link.fault?.Msg) return;
  setFault(volume.db, link, fault);
  for (const condition of linkConditions(volume)) volumes.alarms.raise(condition, caller.now());
  logGateway(volumes, 'WARN', `changes of ${link.source.path} wait for ${showTarget(link)}: ${fault.Msg}`);
}

/**
 * Sends what a link has queued so far, in order. A bucket leaves the queue only after the replica has committed it, and
 * the replica ignores duplicates, so several processes may drain at once and any may die midway. `insists` also tries
 * the gateways that are in back-off after a failure.
 */
export async function drain(home: Cluster, volume: Volume, start: Link, insists: boolean): Promise<Outcome> {
  const cluster = home.other(volume.cluster.clusterName);
  const { db } = volume;
  const rate = start.throttle ? new Config(volume.cluster).mirrorBytesPerSecond() : Number.POSITIVE_INFINITY;
  const [end, began] = [endOfQueue(db, start), performance.now()];
  let [link, delivered, bytes] = [start, 0, 0];
  let lock: { close(): void } | undefined;
  try {
    if (start.kind === 'elasticsearch' && end > 0) lock = await lockIndexLink(volume, start);
    for (let isDone = end === 0; !isDone; ) {
      db.options.checkCancelled?.();
      const present = readLink(db, start.id);
      const buckets = present && !present.paused ? headOfQueue(db, present, Math.min(BATCH_BYTES, rate)) : [];
      const last = buckets.at(-1);
      if (!present || !last) break;
      link = present;
      await send(cluster, volume, link, buckets, insists || link.synchronous);
      db.transaction(() => {
        dequeue(db, start, last.sequence);
        setFault(db, start, undefined);
      });
      delivered += sumOf(buckets.map(({ count }) => count));
      bytes += sumOf(buckets.map(({ lines }) => lines.length));
      isDone = last.sequence >= end;
      if (link.throttle) await pause(began + (bytes / rate) * 1000 - performance.now());
    }
    if (bytes >= SHRINKS_FROM_BYTES) db.shrink();
    if (delivered > 0 && start.fault) logGateway(volume.cluster, 'INFO', `${showTarget(link)} takes changes again`);
    return { link, delivered };
  } catch (error) {
    if (!isFailureOfOne(error)) throw error;
    noteFault(cluster, volume, link, error);
    return { link, delivered, error };
  } finally {
    lock?.close();
  }
}

export function waitingLinks({ db }: Volume): Link[] {
  return allLinks(db).filter((link) => !link.paused && endOfQueue(db, link) > 0);
}

/** Drains every queue of a cluster. */
export async function drainAll(cluster: Cluster, insists: boolean): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  for (const volume of linkedVolumes(cluster.volumes))
    for (const link of waitingLinks(volume)) outcomes.push(await drain(cluster, volume, link, insists));
  return outcomes;
}

export function stillQueued({ link }: Outcome, error: MaprError): MaprError {
  return error.within(`changes of ${link.source.path} are stored, but wait for ${showTarget(link)}`);
}

function* queuedLinks(home: Cluster): Generator<[Volume, Link]> {
  for (const [file, ids] of takeQueued(homeOf(home.volumes))) {
    const [name = '', id] = [basename(file.replace(/\/[^/]+\/[^/]+$/, '')), Number.parseInt(basename(file), 10)];
    const volumes = home.clusters.has(name) ? home.other(name).volumes : undefined;
    const volume = volumes?.catalog.byId(id) && volumes.get(id);
    if (volume) for (const link of allLinks(volume.db)) if (ids.includes(link.id)) yield [volume, link];
  }
}

/**
 * Sends what this process has queued, and what the replicas in this home queue in turn. It fails if a synchronous
 * replica is left behind, and warns the first time that an asynchronous one is.
 */
export async function deliverQueued(home: Cluster): Promise<void> {
  if (!hasQueued() || home.volumes.transaction.isOpen) return;
  let failure: MaprError | undefined;
  for (let round = [...queuedLinks(home)]; round.length > 0; round = [...queuedLinks(home)]) {
    for (const [volume, link] of round) {
      const outcome = await drain(home, volume, link, false);
      const error = outcome.error && stillQueued(outcome, outcome.error);
      if (error && link.synchronous) failure ??= error;
      else if (error && !link.fault) home.caller.warn(error.description);
    }
  }
  if (failure) throw failure;
}
