import { closeSync, existsSync, fsyncSync, mkdirSync, mkdtempSync, openSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Caller } from '../access/caller.ts';
import { Errno, MaprError } from '../base/errors.ts';
import { onHostPath } from '../base/path-errors.ts';
import { quote } from '../base/text.ts';
import type { Database, StoreOptions } from '../store/database.ts';
import { createDatabase, openDatabase } from '../store/format.ts';
import { Catalog } from '../volumes/catalog.ts';
import { UserTransaction } from '../volumes/user-transaction.ts';
import { Volumes } from '../volumes/volumes.ts';
import { Cluster } from './cluster.ts';
import { CATALOG_FORMAT, VOLUME_FORMAT } from './formats.ts';

const FIRST_CLUSTER = 'my.cluster.com';

const CATALOG_FILE = 'catalog.db';
const VOLUMES_FOLDER = 'volumes';
const FIRST_DIRECTORIES = { '/apps': 0o777, '/tmp': 0o777, '/user': 0o755, '/var': 0o755 };

/** The folder that holds the clusters, and this process's connections to their files. It opens nothing until asked. */
export class Home {
  readonly transaction = new UserTransaction();
  private readonly opened = new Map<string, Volumes>();

  constructor(
    readonly folder: string,
    private readonly options: StoreOptions,
  ) {}

  /** A cluster as one caller sees it. Whoever first uses a home becomes the administrator of its first cluster. */
  cluster(caller: Caller, name = FIRST_CLUSTER): Cluster {
    return new Cluster(caller, (other = name) => this.volumesOf(other, caller));
  }

  /** An open transaction is rolled back. */
  close(): void {
    for (const volumes of this.opened.values()) volumes.close();
    this.opened.clear();
  }

  private volumesOf(name: string, caller: Caller): Volumes {
    const open = this.opened.get(name);
    if (open) return open;
    const folder = join(this.folder, 'clusters', name);
    if (!/^\w[\w.-]*$/.test(name) || !existsSync(folder)) {
      if (name !== FIRST_CLUSTER) {
        throw new MaprError(Errno.notFound, `No such cluster: ${quote(name)}`, {
          hint: `this one is ${FIRST_CLUSTER}`,
        });
      }
      onHostPath(this.folder, () => this.createCluster(name, caller));
    }
    const volumes = this.volumesIn(
      folder,
      name,
      openDatabase(join(folder, CATALOG_FILE), CATALOG_FORMAT, this.options),
    );
    this.opened.set(name, volumes);
    return volumes;
  }

  private volumesIn(folder: string, name: string, catalog: Database, transaction = this.transaction): Volumes {
    return new Volumes(name, new Catalog(catalog), join(folder, VOLUMES_FOLDER), VOLUME_FORMAT, transaction);
  }

  /** Built aside and renamed into place, so that of two racing processes one wins and neither sees half of it. */
  private createCluster(name: string, caller: Caller): void {
    const clusters = join(this.folder, 'clusters');
    mkdirSync(clusters, { recursive: true, mode: 0o700 });
    const draft = mkdtempSync(join(clusters, '.new-'));
    try {
      mkdirSync(join(draft, VOLUMES_FOLDER), 0o700);
      const catalog = createDatabase(join(draft, CATALOG_FILE), CATALOG_FORMAT, this.options);
      const volumes = this.volumesIn(draft, name, catalog, new UserTransaction());
      try {
        volumes.catalog.initialize(caller.user.name);
        const { mounts, namespace } = new Cluster(caller, () => volumes);
        mounts.createVolume({ name: 'mapr.cluster.root', mountPath: '/' });
        for (const [path, mode] of Object.entries(FIRST_DIRECTORIES)) namespace.makeDirectory(path, { mode });
      } finally {
        volumes.close();
      }
      renameSync(draft, join(clusters, name));
      for (const folder of [clusters, this.folder]) syncFolder(folder);
    } catch (error) {
      if (!existsSync(join(clusters, name))) throw error;
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }
}

function syncFolder(folder: string): void {
  const descriptor = openSync(folder, 'r');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
