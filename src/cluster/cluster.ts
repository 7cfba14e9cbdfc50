import type { Caller } from '../access/caller.ts';
import { Mounts } from '../fs/mounts.ts';
import { Namespace } from '../fs/namespace.ts';
import { Documents } from '../tables/documents.ts';
import { Tables } from '../tables/tables.ts';
import type { Volumes } from '../volumes/volumes.ts';

/** The parts of a cluster, put together for one caller. It holds no connection, so it is cheap to make. */
export class Cluster {
  readonly namespace: Namespace;
  readonly tables: Tables;

  constructor(
    readonly caller: Caller,
    private readonly clusterOf: (name?: string) => Volumes,
  ) {
    this.namespace = new Namespace({
      caller,
      clusterOf,
      dropTable: (write, node) => this.tables.dropContent(write, node),
    });
    this.tables = new Tables(this.namespace);
  }

  get volumes(): Volumes {
    return this.clusterOf();
  }

  get mounts(): Mounts {
    return new Mounts(this.namespace, this.volumes);
  }

  documents(path: string): Documents {
    return new Documents(this.tables.require(path));
  }
}
