import { Errno, MaprError } from '../../base/errors.ts';
import { plural } from '../../base/text.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { auditedLook, ifRefused } from '../../storage/files/auditing.ts';
import {
  addLink,
  type Link,
  type LinkKind,
  type LinkOptions,
  type LinkTarget,
  linksOf,
  markLinked,
  removeLink,
  saveLink,
} from '../../storage/replica-queue/links.ts';
import { endOfQueue, pendingOf } from '../../storage/replica-queue/queue.ts';
import { guardsOf } from '../transfer/copy-rights.ts';
import { queueExisting } from './copy.ts';
import { type Dataset, type DatasetName, noSuchDataset, type Place, requireType } from './dataset.ts';
import { drain, stillQueued } from './delivery.ts';
import { ask } from './destination.ts';
import { Tickets } from './gateway/tickets.ts';
import { presentTarget, showTarget } from './targets.ts';
import { admit, refuseSelf } from './upstream.ts';

export interface Autosetup {
  readonly multimaster: boolean;
  readonly useexistingreplica: boolean;
}

/** Sets up, changes and removes the links of one kind that lead from a table or a stream. */
export class Links {
  /** The cluster of the source, whose gateway lists and tickets count. */
  private readonly cluster: Cluster;

  constructor(
    home: Cluster,
    readonly source: Dataset,
    private readonly kind: LinkKind,
  ) {
    this.cluster = home.other(source.volume.cluster.clusterName);
  }

  list(): Link[] {
    return auditedLook(this.source.content.audit('DB_REPLICALIST'), () => this.readable());
  }

  private readable(): Link[] {
    const { volume, caller, path } = this.source;
    volume.requireRead(caller, path);
    return this.all().map((link) => ({ ...link, target: presentTarget(this.cluster, link) }));
  }

  /** Makes the replica, registers both ends, and copies what is there. */
  async autosetup(place: Place, options: LinkOptions, { multimaster, useexistingreplica }: Autosetup): Promise<void> {
    const { cluster, source } = this;
    this.requireMayAdd(place, options);
    const replica = await ask(cluster, place.cluster, 'prepareReplica', {
      path: place.path,
      source: source.name,
      parts: source.guardedParts(options.columns),
      model: source.model,
      usesExisting: useexistingreplica,
      back: multimaster ? options : undefined,
    });
    const { address } = replica;
    await this.open({ ...place, address }, options, true, () => {
      if (multimaster) admit(source, { ...place, uuid: address.uuid });
    });
  }

  /** One of the steps by hand: it sends later changes to a replica that exists. */
  async add(place: Place, options: LinkOptions): Promise<void> {
    const { source } = this;
    this.requireMayAdd(place, options);
    const replica = await this.checkReplica(place, options.columns);
    const { kind } = source.node.inode;
    if (!replica)
      throw noSuchDataset(place, source.type, `create it with -copymetafrom, or use "${kind} replica autosetup"`);
    requireType(replica, source.type);
    refuseSelf(source, replica.address.uuid);
    await this.open({ ...place, address: replica.address }, options, false);
  }

  async addChangelog(
    place: Place,
    topic: string,
    options: LinkOptions,
    usesExisting: boolean,
    copies: boolean,
  ): Promise<void> {
    this.requireMayAdd({ ...place, part: topic }, options);
    const { name, caller, node } = this.source;
    const request = { path: place.path, source: name, topic, usesExisting, guards: guardsOf(caller, node) };
    const { address } = await ask(this.cluster, place.cluster, 'prepareChangelog', request);
    await this.open({ ...place, part: topic, address }, options, copies);
  }

  async addIndex(target: LinkTarget, options: LinkOptions): Promise<void> {
    this.requireMayAdd(target, options);
    await this.open(target, options, true);
  }

  /** Changes that are queued keep the columns that they were cut down to. */
  async edit(target: LinkTarget, change: Partial<LinkOptions>): Promise<void> {
    const { source } = this;
    if (this.kind === 'replica' && 'columns' in change) {
      ifRefused(source.content.audit('DB_REPLICAEDIT'), () => source.requireSender(change.columns));
      await this.checkReplica(presentTarget(this.cluster, this.require(target)), change.columns);
    }
    const link = source.change('DB_REPLICAEDIT', ({ db }) => {
      const found = this.require(target);
      if ('columns' in change) source.requireSender(change.columns);
      const edited = {
        ...found,
        ...change,
        target: { ...found.target, ...(target.authorization && { authorization: target.authorization }) },
      };
      saveLink(db, edited);
      return edited;
    });
    await this.catchUp(link);
  }

  /** Drops its queue, and leaves the other end as it is. */
  remove(target: LinkTarget): void {
    const { source } = this;
    const { changes } = source.change('DB_REPLICAREMOVE', (write) => {
      const link = this.require(target);
      const pending = pendingOf(write.db, link);
      removeLink(write, link);
      return pending;
    });
    if (changes > 0) source.caller.warn(`${plural(changes, 'change')} had not been delivered, and will not be`);
  }

  /** Tries at once to deliver what waits. What cannot be delivered stays queued, which fails only a synchronous link. */
  async catchUp(link: Link, mayFail = link.synchronous): Promise<void> {
    const outcome = await drain(this.cluster, this.source.volume, link, true);
    const error = outcome.error && stillQueued(outcome, outcome.error);
    if (error && mayFail) throw error;
    if (error) this.source.caller.warn(error.description);
  }

  /** Finds a replica that exists, and refuses one that more users may read than these columns of the source. */
  private checkReplica({ cluster, path }: Place, columns: LinkOptions['columns']): Promise<DatasetName | null> {
    const { source } = this;
    return ask(this.cluster, cluster, 'describe', { path, source: source.name, parts: source.guardedParts(columns) });
  }

  private all(): Link[] {
    return linksOf(this.source.volume.db, this.source.uuid).filter(({ kind }) => kind === this.kind);
  }

  private find({ cluster, path, part, address }: LinkTarget): Link | undefined {
    return this.all().find((link) => {
      const { target } = link;
      if (target.cluster !== cluster || target.part !== part) return false;
      return (address && address.uuid === target.address?.uuid) || presentTarget(this.cluster, link).path === path;
    });
  }

  private require(target: LinkTarget): Link {
    const link = this.find(target);
    if (link) return link;
    const others = this.readable().map(showTarget);
    throw new MaprError(Errno.notFound, `nothing is sent to ${showTarget({ kind: this.kind, target })}`, {
      place: this.source.path,
      hint: others.length > 0 ? `it sends to ${others.join(', ')}` : `it has no ${this.kind} link`,
    });
  }

  private refuseSecond(target: LinkTarget): void {
    if (!this.find(target)) return;
    throw new MaprError(Errno.exists, `it already sends to ${showTarget({ kind: this.kind, target })}`, {
      place: this.source.path,
      hint: 'edit that link, or remove it first',
    });
  }

  private requireMayAdd(target: LinkTarget, { columns }: LinkOptions): void {
    const { volumes, caller, clusters } = this.cluster;
    volumes.transaction.requireNone();
    ifRefused(this.source.content.audit('DB_REPLICAADD'), () => {
      this.source.requireSender(columns);
      this.refuseSecond(target);
    });
    if (this.kind !== 'elasticsearch' && !clusters.has(target.cluster))
      new Tickets(volumes).requireUsable(caller, target.cluster, clusters.names());
  }

  private async open(target: LinkTarget, options: LinkOptions, copies: boolean, first = (): void => {}): Promise<void> {
    const { source, kind } = this;
    markLinked(source.volume);
    const link = source.change('DB_REPLICAADD', (write) => {
      this.refuseSecond(target);
      first();
      const added = addLink(write, { ...options, kind, source: source.name, target });
      if (!copies) return added;
      queueExisting(write, source, added);
      const copied = {
        ...added,
        copy: { through: endOfQueue(write.db, added), count: pendingOf(write.db, added).changes },
      };
      saveLink(write.db, copied);
      return copied;
    });
    await this.catchUp(link);
  }
}
