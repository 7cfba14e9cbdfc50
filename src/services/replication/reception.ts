import { Errno, MaprError } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { Stream } from '../../datasets/streams/stream.ts';
import type { Guard } from '../../storage/files/guards.ts';
import { type Address, addLink, type LinkOptions, linksOf, markLinked } from '../../storage/replica-queue/links.ts';
import { type Bucket, observeStamp } from '../../storage/replica-queue/queue.ts';
import { identityOfActor, saveUpstream } from '../../storage/replica-queue/upstreams.ts';
import { guardedStream, guardedTable } from '../transfer/copy-rights.ts';
import { type GuardedPart, requireNoMoreOpen } from '../transfer/existing-target.ts';
import { CellArrivals } from './apply-cells.ts';
import { DocumentArrivals } from './apply-documents.ts';
import { applyToChangelog, applyToStream } from './apply-messages.ts';
import { Dataset, type DatasetName, type Model, noSuchDataset, requireType, showPlace } from './dataset.ts';
import { Tickets } from './gateway/tickets.ts';
import { admit, findUpstream, type SourceName } from './upstream.ts';

export interface TargetRequest {
  readonly path: string;
  readonly source: DatasetName;
  /** Who may read what the source is going to send. */
  readonly parts: readonly GuardedPart[];
}

export interface ReplicaRequest extends TargetRequest {
  readonly model: Model;
  readonly usesExisting: boolean;
  /** The options of the link that leads back, if there is to be one. */
  readonly back?: LinkOptions | undefined;
}

export interface ChangelogRequest {
  readonly path: string;
  readonly source: DatasetName;
  readonly topic: string;
  readonly guards?: readonly Guard[];
  readonly usesExisting: boolean;
}

export interface Consignment {
  readonly path: string;
  readonly address: Address;
  readonly topic?: string | undefined;
  readonly source: SourceName;
  readonly buckets: readonly Bucket[];
}

/** What a source may ask of a destination cluster, directly or through a gateway. Requests and answers are plain JSON. */
export class Reception {
  /** `peer` is the source cluster as this one names it; what the request says of that is not trusted. */
  constructor(
    private readonly cluster: Cluster,
    private readonly peer: string,
  ) {}

  /** Names what exists at a path. Given a source, it refuses a replica that is more open than that. */
  describe({ path, source, parts = [] }: Pick<TargetRequest, 'path'> & Partial<TargetRequest>): DatasetName | null {
    const found = Dataset.find(this.cluster, path);
    if (found && found.type === source?.type)
      requireNoMoreOpen(found.caller, showPlace(found.name), found.guardedParts(), parts, 'source');
    return found?.name ?? null;
  }

  /** Makes the replica, and lets the source write to it, in one transaction. */
  prepareReplica({ path, source, parts = [], model, usesExisting, back }: ReplicaRequest): DatasetName {
    const { cluster, peer } = this;
    const existing = Dataset.find(cluster, path);
    if (existing && !usesExisting) {
      throw new MaprError(Errno.exists, `the ${existing.type} already exists`, {
        place: showPlace(existing.name),
        hint: 'name a new path, or add -useexistingreplica true',
      });
    }
    if (back && !cluster.clusters.has(peer)) new Tickets(cluster.volumes).requireUsable(cluster.caller, peer);
    const { volume } = existing ?? cluster.namespace.parentFor(path);
    if (back) markLinked(volume);
    return volume.write(cluster.caller, path, (write) => {
      const replica = existing ?? this.create(path, model);
      requireType(replica.name, source.type);
      admit(replica, this.nameOf(source));
      if (existing) this.describe({ path, source, parts });
      if (existing && back)
        requireNoMoreOpen(cluster.caller, showPlace(source), parts, existing.guardedParts(back.columns), 'replica');
      if (back && !linksOf(write.db, replica.uuid).some(({ target }) => target.address?.uuid === source.address.uuid)) {
        replica.requireSender(back.columns);
        const target = { cluster: peer, path: source.path, address: source.address };
        addLink(write, { ...back, kind: 'replica', source: replica.name, target });
      }
      return replica.name;
    });
  }

  prepareChangelog({ path, source, topic, usesExisting, guards = [] }: ChangelogRequest): DatasetName {
    const found = Dataset.find(this.cluster, path);
    const stream = found?.content;
    if (found) requireType(found.name, 'changelog stream');
    if (!found || !(stream instanceof Stream)) {
      const place = { cluster: this.cluster.volumes.clusterName, path };
      throw noSuchDataset(place, 'stream', `make it with "stream create -path ${path} -ischangelog true"`);
    }
    stream.write('produceperm', () => {
      requireNoMoreOpen(found.caller, stream.path, found.guardedParts(), [{ path: [], label: '', guards }], 'table');
      if (!stream.findTopic(topic)) stream.createTopic(topic);
      else if (!usesExisting) {
        throw new MaprError(Errno.exists, 'Topic already exists', {
          place: `${path}:${topic}`,
          hint: 'name a new topic, or add -useexistingtopic true',
        });
      }
      admit(found, this.nameOf(source), topic);
    });
    return found.name;
  }

  /** Applies the buckets that are new, all or none, in the name of whoever let the source in. */
  deliver({ path, address, topic, source, buckets }: Consignment): null {
    const { cluster } = this;
    const gone = (): MaprError =>
      new MaprError(Errno.notFound, 'it has been deleted', {
        place: showPlace({ cluster: cluster.volumes.clusterName, path }),
        hint: 'remove the link, which drops its queue, and set it up again',
      });
    const found = Dataset.at(cluster, address);
    if (!found) throw gone();
    const named = { ...source, cluster: this.peer };
    const actor = cluster.seenBy(identityOfActor(findUpstream(found, named, topic).actor));
    found.volume.write(actor.caller, found.path, (write) => {
      const replica = Dataset.at(actor, address);
      if (!replica) throw gone();
      const upstream = findUpstream(replica, named, topic);
      const fresh = buckets.filter(({ sequence }) => sequence > upstream.applied);
      const last = fresh.at(-1);
      if (!last) return;
      observeStamp(write, Math.max(...fresh.map(({ stamp }) => stamp)));
      const { content } = replica;
      const Arrivals = replica.type === 'binary table' ? CellArrivals : DocumentArrivals;
      if (!(content instanceof Stream)) new Arrivals(write, content).apply(fresh);
      else if (topic === undefined) applyToStream(write, content, fresh);
      else applyToChangelog(content, topic, fresh);
      saveUpstream(write, { ...upstream, uuid: source.uuid, applied: last.sequence });
    });
    return null;
  }

  private nameOf({ path, address }: DatasetName): SourceName {
    return { cluster: this.peer, path, uuid: address.uuid };
  }

  private create(path: string, model: Model): Dataset {
    const { streams, tables, namespace, caller } = this.cluster;
    const { guards = [] } = model;
    if ('stream' in model)
      return new Dataset(streams.create(path, guardedStream(namespace, path, model.stream, guards)).node, caller);
    const splits = model.splits.map((key) => Buffer.from(key, 'base64'));
    const table = guardedTable(namespace, path, { ...model.table, splits, tags: model.tags }, guards);
    return new Dataset(tables.create(path, table).node, caller);
  }
}
