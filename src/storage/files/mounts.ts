import { posix } from 'node:path';
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import type { Database } from '../sqlite/database.ts';
import { NOT_MOUNTED, ROOT_VOLUME_ID, type VolumeRecord } from '../volumes/catalog.ts';
import { type NewVolume, refuseRoot, type Volumes } from '../volumes/volumes.ts';
import { addInode, pathInVolume, readInode } from './inodes.ts';
import type { Attributes, Namespace } from './namespace.ts';

// A mount spans two files: a link in the parent volume, and a pointer to that link in the catalog. It counts only
// while both exist and agree, so each change below takes effect with a single commit.

function notMounted({ name }: VolumeRecord): MaprError {
  return invalid(`volume ${name} is not mounted`, '"volume list" shows which volumes are');
}

/** Creates, mounts and removes the volumes of one cluster. */
export class Mounts {
  constructor(
    private readonly namespace: Namespace,
    private readonly volumes: Volumes,
  ) {}

  /** Makes an unmounted volume with an empty top directory. */
  createVolume(volume: Omit<NewVolume, 'fill'>, top: Attributes = {}): VolumeRecord {
    const { caller } = this.namespace;
    const usual = this.namespace.usualOwnership();
    return this.volumes.create(caller, {
      ...volume,
      fill: (write) => addInode(write, { kind: 'directory', modified: caller.now(), ...usual, ...top }),
    });
  }

  /** Creates a volume, and removes it again if `setUp` fails. */
  withNewVolume(volume: Omit<NewVolume, 'fill'>, setUp: (record: VolumeRecord) => void): void {
    const record = this.createVolume(volume);
    try {
      setUp(record);
    } catch (error) {
      this.remove([record.name], false);
      throw error;
    }
  }

  isMounted({ id, parentId, linkInode }: VolumeRecord): boolean {
    if (parentId === null || linkInode === null) return id === ROOT_VOLUME_ID;
    if (!this.volumes.catalog.byId(parentId)) return false;
    return this.askParent(parentId, (db) => readInode(db, linkInode)?.targetVolume === id) ?? true;
  }

  /** The volumes mounted inside one, at any depth, outermost first. */
  mountedBelow({ id }: VolumeRecord): VolumeRecord[] {
    const children = this.volumes.catalog.mountedIn(id).filter((child) => this.isMounted(child));
    return children.flatMap((child) => [child, ...this.mountedBelow(child)]);
  }

  mount(name: string, givenPath: string | undefined, createParent: boolean): void {
    const { namespace, volumes } = this;
    volumes.transaction.requireNone();
    const record = volumes.catalog.require(name);
    volumes.requireAction(namespace.caller, record, 'm');
    this.requireUnmounted(record);
    const path = givenPath ?? record.mountPath;
    if (path === '') throw invalid(`volume ${name} has no mount path`, 'give one with -path');
    try {
      if (createParent) namespace.ensureDirectory(posix.dirname(namespace.writablePath(path)));
      // The volume's own lock keeps a second mount out until both files have committed.
      volumes.get(record.id).db.transaction(() => this.link(name, record.id, path));
    } catch (error) {
      if (!(error instanceof MaprError)) throw error;
      const retry = `mount it with "volume mount -name ${name} -path ${path} -createparent true"`;
      throw new MaprError(Errno.mountFailed, `Volume mount for ${path} failed, ${error.message}`, {
        hint: error.id === Errno.notFound ? retry : error.details.hint,
      });
    }
  }

  /** Brings the mount paths of a volume, and of those inside it, up to date after a directory above them has moved. */
  fixMountPath(name: string): void {
    this.volumes.changeCatalog((catalog) => {
      const record = catalog.require(name);
      this.volumes.requireAction(this.namespace.caller, record, 'm');
      if (!this.isMounted(record)) throw notMounted(record);
      for (const each of [record, ...this.mountedBelow(record)]) {
        catalog.save({ ...each, mountPath: this.presentPath(each) || '/' });
      }
    });
  }

  unmount(names: readonly string[], force: boolean): void {
    this.detach(names, force, 'unmounted');
  }

  /** Deletes volumes with their data. */
  remove(names: readonly string[], force: boolean): void {
    this.detach(names, force, 'removed');
    this.volumes.purgeRemoved();
  }

  /** Where a volume is now, even if a directory above it has moved; or else where it is meant to be. */
  pathOf(record: VolumeRecord): string {
    return this.isMounted(record) ? this.presentPath(record) || '/' : record.mountPath;
  }

  private presentPath({ parentId, linkInode, mountPath }: VolumeRecord): string {
    const parent = parentId === null ? undefined : this.volumes.catalog.byId(parentId);
    if (!parent || linkInode === null) return '';
    const within = this.askParent(parent.id, (db) => pathInVolume(db, linkInode));
    return within === undefined ? mountPath : this.presentPath(parent) + within;
  }

  /** Undefined while the parent volume is unavailable. What the catalog says of the mount then stands alone. */
  private askParent<T>(id: number, ask: (db: Database) => T): T | undefined {
    return this.volumes.ifAvailable(id, () => this.volumes.inspect(id, ({ db }) => ask(db)));
  }

  private link(name: string, id: number, path: string): void {
    this.requireUnmounted(this.volumes.catalog.require(name));
    this.namespace.create(
      this.namespace.writablePath(path),
      { kind: 'volume-link', targetVolume: id },
      (_, { volume, inode }) => {
        this.volumes.changeCatalog((catalog) => {
          catalog.save({
            ...this.volumes.get(id).record(),
            mountPath: path,
            parentId: volume.id,
            linkInode: inode.ino,
          });
        });
      },
    );
  }

  private detach(names: readonly string[], force: boolean, outcome: 'unmounted' | 'removed'): void {
    const mounted = this.volumes.changeCatalog((catalog) => {
      const records = names.map((name) => catalog.require(name));
      const inner = records.flatMap((record) => this.mountedBelow(record).filter(({ name }) => !names.includes(name)));
      for (const record of records) {
        refuseRoot(record, outcome);
        this.volumes.requireAction(this.namespace.caller, record, outcome === 'removed' ? 'd' : 'm');
        if (outcome === 'unmounted' && !this.isMounted(record)) throw notMounted(record);
      }
      if (inner[0] && !force) {
        throw new MaprError(Errno.busy, `volume ${inner[0].name} is mounted inside, at ${inner[0].mountPath}`, {
          hint: 'unmount it first, or add -force true to unmount it too; it keeps its data',
        });
      }
      for (const record of inner) this.volumes.requireAction(this.namespace.caller, record, 'm');
      const wereMounted = records.filter((record) => this.isMounted(record));
      for (const record of [...records, ...inner]) catalog.save({ ...record, ...NOT_MOUNTED });
      if (outcome === 'removed') for (const { id } of records) catalog.markRemoved(id);
      return wereMounted;
    });
    for (const { mountPath } of mounted) this.tidy(mountPath);
  }

  /** The change has already taken effect, and a dead link that has to stay is ignored by every reader. */
  private tidy(mountPath: string): void {
    try {
      this.namespace.removeDeadLink(this.namespace.writablePath(mountPath));
    } catch (error) {
      if (!(error instanceof MaprError)) throw error;
    }
  }

  private requireUnmounted(record: VolumeRecord): void {
    if (!this.isMounted(record)) return;
    throw new MaprError(Errno.exists, `volume ${record.name} is already mounted at ${record.mountPath}`, {
      hint: 'unmount it first',
    });
  }
}
