// Gives tables and streams one interface as the ends of a replication link.
import { posix } from 'node:path';
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { CellAccess } from '../../datasets/cells/access.ts';
import { choicesOf } from '../../datasets/cells/changes.ts';
import { WHOLE_DOCUMENT } from '../../datasets/documents/query/source.ts';
import type { StreamDefinition } from '../../datasets/streams/definition.ts';
import { Stream } from '../../datasets/streams/stream.ts';
import { TableAccess } from '../../datasets/table/access.ts';
import type { TableDefinition } from '../../datasets/table/definition.ts';
import { splitsOf } from '../../datasets/table/regions/manage.ts';
import { Table } from '../../datasets/table/table.ts';
import type { Caller } from '../../storage/access/caller.ts';
import type { Operation } from '../../storage/audit-outbox/operations.ts';
import { auditedChange } from '../../storage/files/auditing.ts';
import type { Guard } from '../../storage/files/guards.ts';
import { isDataset, pathInVolume, readInode, tagsOf } from '../../storage/files/inodes.ts';
import type { Node } from '../../storage/files/node.ts';
import type { Address, LinkColumn } from '../../storage/replica-queue/links.ts';
import type { Volume, VolumeWrite } from '../../storage/volumes/volume.ts';
import { guardsBesideDefinition } from '../transfer/copy-rights.ts';
import { type GuardedPart, guardedParts, partsOfColumns, partsOfFields } from '../transfer/existing-target.ts';

export type DatasetType = 'JSON table' | 'binary table' | 'stream' | 'changelog stream';

/** A path within a cluster, which need not be one of this home. */
export interface Place {
  readonly cluster: string;
  readonly path: string;
}

/** How the other end of a link knows a table or a stream. */
export interface DatasetName extends Place {
  readonly address: Address;
  readonly type: DatasetType;
}

/** What a new replica is made from. It may cross the network, so the splits are base64. */
export type Model = { readonly guards?: readonly Guard[] } & (
  | { readonly stream: StreamDefinition }
  | { readonly table: TableDefinition; readonly splits: readonly string[]; readonly tags: readonly string[] }
);

export function placeOf(path: string, { volumes }: Cluster): Place {
  const [, cluster = volumes.clusterName, rest = path] = /^\/mapr\/([^/]+)(\/.*)$/s.exec(path) ?? [];
  return { cluster, path: rest };
}

export function showPlace({ cluster, path }: Place): string {
  return `/mapr/${cluster}${path}`;
}

/** A table or a stream, as either end of a link. */
export class Dataset {
  readonly content: Table | Stream;
  readonly volume: Volume;
  readonly path: string;
  readonly uuid: string;

  constructor(
    readonly node: Node,
    readonly caller: Caller,
  ) {
    this.content = node.inode.kind === 'table' ? new Table(node, caller) : new Stream(node, caller);
    this.volume = node.volume;
    this.path = node.path;
    this.uuid = this.content.current().uuid;
  }

  static find({ namespace, caller }: Cluster, path: string): Dataset | undefined {
    const node = namespace.find(path);
    if (!node || isDataset(node.inode.kind)) return node && new Dataset(node, caller);
    throw invalid(`it is a ${node.inode.kind}`, 'name a table or a stream').within(path);
  }

  /** Finds it under whatever name it has now. */
  static at({ volumes, caller }: Cluster, { volumeId, ino, uuid }: Address): Dataset | undefined {
    const record = volumes.catalog.byId(volumeId);
    const volume = volumes.get(volumeId);
    const inode = record && readInode(volume.db, ino);
    if (!inode || !isDataset(inode.kind)) return undefined;
    const path = posix.join(record.mountPath || '/', pathInVolume(volume.db, ino));
    const found = new Dataset({ path, volume, inode, name: posix.basename(path) }, caller);
    return found.uuid === uuid ? found : undefined;
  }

  get type(): DatasetType {
    const { content } = this;
    if (content instanceof Stream) return content.current().definition.ischangelog ? 'changelog stream' : 'stream';
    return content.current().definition.type === 'json' ? 'JSON table' : 'binary table';
  }

  get name(): DatasetName {
    const { volume, node, uuid, type } = this;
    const path = this.path.replace(/^\/mapr\/[^/]+/, '');
    return {
      cluster: volume.cluster.clusterName,
      path,
      type,
      address: { volumeId: volume.id, ino: node.inode.ino, uuid },
    };
  }

  get model(): Model {
    const { content, node } = this;
    const guards = guardsBesideDefinition(this.caller, node);
    if (content instanceof Stream) return { stream: content.read().definition, guards };
    const { type, aces, attributes, families } = content.read().definition;
    return {
      table: { type, aces, families, attributes: { ...attributes, bulkload: false } },
      splits: splitsOf(content).map((key) => key.toString('base64')),
      tags: type === 'json' ? tagsOf(node.inode) : [],
      guards,
    };
  }

  /** Says who may read what a link with these columns sends. */
  guardedParts(columns?: readonly LinkColumn[]): GuardedPart[] {
    const chosen =
      this.type === 'binary table' ? partsOfColumns(columns && choicesOf(columns)) : partsOfFields(columns);
    return guardedParts(this.caller, this.node, chosen);
  }

  /** The right to change its links and its upstreams. */
  requireManager(): void {
    const { content } = this;
    this.volume.requireWrite(this.caller, this.path);
    if (content instanceof Stream) content.require(content.current(), 'adminperm');
    else content.require(content.current(), 'replperm');
  }

  /** Nobody may send elsewhere what they may not read. */
  requireSender(columns: readonly LinkColumn[] | undefined): void {
    const { content } = this;
    this.requireManager();
    if (content instanceof Stream) content.require(content.read(), 'copyperm');
    else if (this.type === 'JSON table')
      new TableAccess(content, content.read().definition).require(columns ?? WHOLE_DOCUMENT, 'read');
    else {
      const access = new CellAccess(content, content.read().definition);
      for (const choice of columns ? choicesOf(columns) : access.allFamilies) access.require(choice, 'read');
    }
  }

  /** As `manage`, and audited as `operation`. */
  change<T>(operation: Operation, work: (write: VolumeWrite) => T): T {
    this.volume.cluster.transaction.requireNone();
    return auditedChange(this.content.audit(operation), this.caller, this.node, () => this.manage(work));
  }

  manage<T>(work: (write: VolumeWrite) => T): T {
    this.volume.cluster.transaction.requireNone();
    return this.volume.write(this.caller, this.path, (write) => {
      this.requireManager();
      return work(write);
    });
  }
}

export function requireType(found: DatasetName, wanted: DatasetType): void {
  if (found.type === wanted) return;
  const hint = wanted === 'changelog stream' ? 'make one with "stream create -ischangelog true"' : `name a ${wanted}`;
  throw invalid(`it is a ${found.type}, not a ${wanted}`, hint).within(showPlace(found));
}

export function noSuchDataset(place: Place, type: DatasetType, hint: string): MaprError {
  return new MaprError(Errno.notFound, `No such ${type}`, { place: showPlace(place), hint });
}
