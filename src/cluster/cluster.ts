// `Cluster` is the object through which commands reach one local cluster: its volumes, files, tables and streams, all
// bound to one caller. `Home.cluster` creates it.
import { Cells } from '../datasets/cells/cells.ts';
import { Documents } from '../datasets/documents/documents.ts';
import { Streams } from '../datasets/streams/streams.ts';
import type { TableHandle, TableHandles } from '../datasets/table/handles.ts';
import { Table } from '../datasets/table/table.ts';
import { Tables } from '../datasets/table/tables.ts';
import type { Caller, Identity } from '../storage/access/caller.ts';
import { Mounts } from '../storage/files/mounts.ts';
import { Namespace } from '../storage/files/namespace.ts';
import type { Volumes } from '../storage/volumes/volumes.ts';

/** Network work that synchronous code defers to the end of the command. It returns a line for each thing done. */
export type DeferredTask = () => Promise<string[]>;

/** The clusters of a home. */
export interface Clusters {
  readonly deferredTasks: DeferredTask[];
  readonly tableHandles: TableHandles;
  /** Lists the clusters' names, starting with the home's first cluster. */
  names(): string[];
  has(name: string): boolean;
  create(name: string, caller: Caller): void;
  /** Removes a cluster and deletes its files. */
  remove(name: string): void;
}

/** The parts of a cluster, put together for one caller. It holds no connection, so it is cheap to make. */
export class Cluster {
  readonly caller: Caller;
  readonly namespace: Namespace;
  readonly tables: Tables;

  constructor(
    caller: Caller,
    private readonly clusterOf: (name?: string) => Volumes,
    readonly clusters: Clusters,
  ) {
    this.caller = {
      ...caller,
      roles: this.fromCatalog(() => this.volumes.roles.heldBy(caller)),
      definedRoles: this.fromCatalog(() => this.volumes.roles.names()),
    };
    this.namespace = new Namespace({
      caller: this.caller,
      clusterOf,
      dropDataset: (write, node) => (node.inode.kind === 'table' ? this.tables : this.streams).dropContent(write, node),
      drainStream: (node) => this.streams.drain(node),
    });
    this.tables = new Tables(this.namespace);
  }

  get volumes(): Volumes {
    return this.clusterOf();
  }

  get streams(): Streams {
    return new Streams(this.namespace);
  }

  get mounts(): Mounts {
    return new Mounts(this.namespace, this.volumes);
  }

  /** Returns this cluster as another user sees it. Warnings are dropped, since that user is not the one acting. */
  seenBy(identity: Identity): Cluster {
    return new Cluster(
      { ...identity, now: this.caller.now, warn() {}, isUnrecorded: true },
      this.clusterOf,
      this.clusters,
    );
  }

  /** Returns this cluster for the same caller, with warnings sent to `warn`. */
  warning(warn: Caller['warn']): Cluster {
    return new Cluster({ ...this.caller, warn }, this.clusterOf, this.clusters);
  }

  /** Another cluster of the home, for the same caller. */
  other(name: string): Cluster {
    return new Cluster(this.caller, (other = name) => this.clusterOf(other), this.clusters);
  }

  cells(path: string): Cells {
    return new Cells(this.openTable(path).table);
  }

  documents(path: string): Documents {
    const { table, handle } = this.openTable(path);
    return new Documents(table, false, handle);
  }

  private openTable(path: string): { table: Table; handle: TableHandle | undefined } {
    const { node, handle } = this.clusters.tableHandles.find(this.namespace, path);
    return { table: node?.inode.kind === 'table' ? new Table(node, this.caller) : this.tables.require(path), handle };
  }

  /** Reads again once the catalog's version has moved, so that no table handle is made from older roles. */
  private fromCatalog<T>(read: () => T): () => T {
    let last: { version: number; value: T } | undefined;
    return () => {
      const version = this.volumes.catalog.db.version('all');
      if (last?.version !== version) last = { version, value: read() };
      return last.value;
    };
  }
}
