// The home is the folder (MAPRLITE_HOME) that holds every local cluster. This module creates, opens and removes the
// clusters in it, and connects the storage layers of each.
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { syncFolder } from '../base/descriptors.ts';
import { Errno, invalid, MaprError } from '../base/errors.ts';
import { temporaryFolder } from '../base/leftovers.ts';
import { onHostPath } from '../base/path-errors.ts';
import { didYouMean } from '../base/suggest.ts';
import { quote } from '../base/text.ts';
import { TableHandles } from '../datasets/table/handles.ts';
import type { Caller } from '../storage/access/caller.ts';
import type { Backlog } from '../storage/audit-outbox/recorder.ts';
import { hasMoreInodesThan } from '../storage/files/inodes.ts';
import type { Database, StoreOptions } from '../storage/sqlite/database.ts';
import { createDatabase, openDatabase } from '../storage/sqlite/migrate.ts';
import { readOffloaded } from '../storage/tiers/archive.ts';
import { Catalog } from '../storage/volumes/catalog.ts';
import { STICKY_UPGRADE } from '../storage/volumes/features.ts';
import { UserTransaction } from '../storage/volumes/user-transaction.ts';
import { Volumes } from '../storage/volumes/volumes.ts';
import { Cluster, type Clusters, type DeferredTask } from './cluster.ts';
import { CATALOG_FORMAT, VOLUME_FORMAT } from './migrations.ts';
import { upgradeSharedDirectories } from './shared-directories.ts';

export const FIRST_CLUSTER = 'my.cluster.com';
const CLUSTER_NAME = /^\w[\w.-]{0,127}$/;
const REMOVED = '.removed-';

const CATALOG_FILE = 'catalog.db';
const VOLUMES_FOLDER = 'volumes';
export const FIRST_DIRECTORIES: Readonly<Record<string, number>> = {
  '/apps': 0o1777,
  '/tmp': 0o1777,
  '/user': 0o755,
  '/var': 0o755,
};

function inodeOf(path: string): number | undefined {
  return onHostPath(path, () => statSync(path, { throwIfNoEntry: false }))?.ino;
}

/** Whether a command has created the home yet. */
export function isHome(folder: string): boolean {
  return existsSync(join(folder, 'clusters', FIRST_CLUSTER));
}

/** Owns this process's connections to the files of a home. It opens each file on first use. */
export class Home implements Clusters {
  readonly transaction = new UserTransaction();
  readonly deferredTasks: DeferredTask[] = [];
  readonly tableHandles = new TableHandles();
  private readonly opened = new Map<string, Volumes>();
  /** The inode of each open catalog, for `closeReplaced`. */
  private readonly catalogInodes = new Map<string, number | undefined>();

  constructor(
    readonly folder: string,
    private readonly options: StoreOptions,
    /** Writes audit records and counts to the logs. */
    private readonly deliver: (volumes: Volumes, backlog: Backlog, actor: Caller) => void,
  ) {}

  /** A cluster as one caller sees it. Whoever first uses a home becomes the administrator of its first cluster. */
  cluster(caller: Caller, name = FIRST_CLUSTER): Cluster {
    return new Cluster(caller, (other = name) => this.volumesOf(other, caller), this);
  }

  names(): string[] {
    const found = existsSync(this.clustersFolder) ? readdirSync(this.clustersFolder) : [];
    return [FIRST_CLUSTER, ...found.filter((name) => name !== FIRST_CLUSTER && CLUSTER_NAME.test(name)).sort()];
  }

  has(name: string): boolean {
    return name === FIRST_CLUSTER || this.isStored(name);
  }

  /** Creates a cluster, with the caller as its administrator. */
  create(name: string, caller: Caller): void {
    if (!CLUSTER_NAME.test(name)) {
      throw invalid(
        `${quote(name)} is not a cluster name`,
        'use up to 128 letters, digits and _ . -, as in dr.example.com',
      );
    }
    if (!this.has(name) && onHostPath(this.folder, () => this.createCluster(name, caller))) return;
    throw new MaprError(Errno.exists, `Cluster ${quote(name)} already exists`, { hint: 'choose another name' });
  }

  /** Removes a cluster with one atomic rename. If the process is then killed, the next removal deletes the files. */
  remove(name: string): void {
    const { clustersFolder } = this;
    this.forget(name);
    onHostPath(clustersFolder, () => {
      renameSync(join(clustersFolder, name), join(clustersFolder, REMOVED + crypto.randomUUID()));
      syncFolder(clustersFolder);
      for (const left of readdirSync(clustersFolder).filter((each) => each.startsWith(REMOVED))) {
        rmSync(join(clustersFolder, left), { recursive: true, force: true });
      }
    });
  }

  /** Writes the audit records and the counts that this process has collected. */
  writeLogs(): void {
    for (const { recorder } of this.opened.values()) recorder.writeLogs();
  }

  /** Closes the clusters and volumes that another process has removed or replaced. Long-lived processes need this. */
  closeReplaced(): void {
    for (const [name, volumes] of this.opened) {
      if (inodeOf(volumes.catalog.db.path) === this.catalogInodes.get(name)) volumes.closeRemoved();
      else this.forget(name);
    }
  }

  /** Runs `closeReplaced`, then closes files beyond the limit on open ones. No query or transaction may be open. */
  closeSpareFiles(): void {
    this.closeReplaced();
    for (const volumes of this.opened.values()) volumes.closeSpareFiles();
  }

  /** Closes every file. An open transaction is rolled back. */
  close(): void {
    for (const volumes of this.opened.values()) volumes.close();
    this.opened.clear();
  }

  private get clustersFolder(): string {
    return join(this.folder, 'clusters');
  }

  private forget(name: string): void {
    this.opened.get(name)?.close();
    this.opened.delete(name);
  }

  private isStored(name: string): boolean {
    return CLUSTER_NAME.test(name) && existsSync(join(this.clustersFolder, name));
  }

  private volumesOf(name: string, caller: Caller): Volumes {
    const open = this.opened.get(name);
    if (open) return open;
    const folder = join(this.clustersFolder, name);
    if (!this.isStored(name)) {
      if (name !== FIRST_CLUSTER) {
        throw new MaprError(Errno.notFound, `No such cluster: ${quote(name)}`, {
          hint: didYouMean(name, this.names()),
        });
      }
      onHostPath(this.folder, () => this.createCluster(name, caller));
    }
    const volumes = this.volumesIn(
      folder,
      name,
      openDatabase(join(folder, CATALOG_FILE), CATALOG_FORMAT, this.options),
    );
    volumes.recorder.deliver = (backlog, actor) => this.deliver(volumes, backlog, actor);
    this.opened.set(name, volumes);
    this.catalogInodes.set(name, inodeOf(volumes.catalog.db.path));
    if (!volumes.features.isMarked(STICKY_UPGRADE)) upgradeSharedDirectories(volumes, caller);
    return volumes;
  }

  private volumesIn(folder: string, name: string, catalog: Database, transaction = this.transaction): Volumes {
    return new Volumes(
      name,
      new Catalog(catalog),
      join(folder, VOLUMES_FOLDER),
      VOLUME_FORMAT,
      transaction,
      readOffloaded,
    );
  }

  /**
   * The cluster is built in a temporary folder and renamed into place, so that one of two racing processes wins and
   * neither sees it half made.
   */
  private createCluster(name: string, caller: Caller): boolean {
    const clusters = this.clustersFolder;
    mkdirSync(clusters, { recursive: true, mode: 0o700 });
    const { path: draft, remove } = temporaryFolder(join(clusters, '.new-'));
    try {
      mkdirSync(join(draft, VOLUMES_FOLDER), 0o700);
      const catalog = createDatabase(join(draft, CATALOG_FILE), CATALOG_FORMAT, this.options);
      const volumes = this.volumesIn(draft, name, catalog, new UserTransaction());
      try {
        volumes.catalog.initialize(caller.user.name);
        const { mounts, namespace } = new Cluster(caller, () => volumes, this);
        mounts.createVolume({ name: 'mapr.cluster.root', mountPath: '/' });
        for (const [path, mode] of Object.entries(FIRST_DIRECTORIES)) namespace.makeDirectory(path, { mode });
        volumes.features.mark(STICKY_UPGRADE);
      } finally {
        volumes.close();
      }
      renameSync(draft, join(clusters, name));
      for (const folder of [clusters, this.folder]) syncFolder(folder);
      return true;
    } catch (error) {
      if (existsSync(join(clusters, name))) return false;
      throw error;
    } finally {
      remove();
    }
  }
}

/** Whether a cluster holds anything that a new one would not. */
export function holdsData({ volumes }: Cluster): boolean {
  const [root, ...others] = volumes.catalog.list().map(({ id }) => volumes.get(id));
  return (
    others.length > 0 || (root !== undefined && hasMoreInodesThan(root.db, Object.keys(FIRST_DIRECTORIES).length + 1))
  );
}
