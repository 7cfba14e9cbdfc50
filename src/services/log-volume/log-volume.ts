// Creates the system volume that holds the audit and metrics logs, and appends to, rotates and expires its files.
import { hostname } from 'node:os';
import { notAhead } from '../../base/clock.ts';
import { DAY_MS } from '../../base/dates.ts';
import { Errno, hasId } from '../../base/errors.ts';
import { pathError } from '../../base/path-errors.ts';
import type { Caller } from '../../storage/access/caller.ts';
import { readSwitches, saveSwitches } from '../../storage/audit-outbox/switches.ts';
import { removeChunks } from '../../storage/files/chunks.ts';
import {
  addEntry,
  addInode,
  type NewInode,
  ROOT_INODE,
  readChild,
  readChildren,
  readInode,
  unlink,
} from '../../storage/files/inodes.ts';
import { Mounts } from '../../storage/files/mounts.ts';
import { Namespace } from '../../storage/files/namespace.ts';
import type { Node } from '../../storage/files/node.ts';
import { PORTS } from '../../storage/node/machine.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import type { Volume, VolumeWrite } from '../../storage/volumes/volume.ts';
import type { Volumes } from '../../storage/volumes/volumes.ts';
import { compareLogNames, dayOf, formatLogName, type LogKind, type LogName, parseLogName } from './log-names.ts';

/** A node's local volumes are mounted below its name here. The directories are made with the first of them. */
export const LOCAL_VOLUMES = '/var/mapr/local';
/** When a log reaches this size, the next file of the same day is started. */
const FULL_BYTES = 256 * 2 ** 20;
const FOLDER_NAME = String(PORTS.fileserver);

/** Bookkeeping tables that change in the same transactions as the logs. Only this volume has them. */
const BOOKKEEPING_SCHEMA = `
  CREATE TABLE IF NOT EXISTS copied_outboxes (volumeId INTEGER PRIMARY KEY, lastId INTEGER NOT NULL) STRICT;
  CREATE TABLE IF NOT EXISTS last_logged (repeatKey TEXT PRIMARY KEY, time INTEGER NOT NULL, quietMs INTEGER NOT NULL)
    STRICT, WITHOUT ROWID;
  CREATE TABLE IF NOT EXISTS traffic_totals (volumeId INTEGER PRIMARY KEY, traffic TEXT NOT NULL) STRICT;`;

export interface LogFile extends LogName {
  readonly node: Node;
}

/** The system volume at /var/mapr/local/<node>/audit, which holds the logs of data and the metrics. */
export class LogVolume {
  readonly volume: Volume;
  /** The cluster's own identity, with the caller's clock. */
  private readonly self: Caller;

  private constructor(
    readonly volumes: Volumes,
    private readonly record: VolumeRecord,
    caller: Caller,
  ) {
    this.volume = volumes.onOwnConnection(record.id);
    this.self = clusterItself(volumes, caller);
  }

  static find(volumes: Volumes, caller: Caller): LogVolume | undefined {
    const { logVolume } = readSwitches(volumes.catalog.db);
    const record = logVolume === null ? undefined : volumes.catalog.byId(logVolume);
    return record && new LogVolume(volumes, record, caller);
  }

  /** Returns the log volume, and creates it on first use or if it was removed. */
  static ensure(volumes: Volumes, caller: Caller): LogVolume {
    return LogVolume.find(volumes, caller) ?? new LogVolume(volumes, create(volumes, caller), caller);
  }

  /** Lists the log files, oldest first. */
  files(kind?: LogKind): LogFile[] {
    const folder = this.childOf(this.top(), FOLDER_NAME);
    if (!folder) return [];
    return [...readChildren(this.volume.db, folder.inode.ino)]
      .flatMap((inode): LogFile[] => {
        const name = inode.kind === 'file' ? parseLogName(inode.name) : undefined;
        const isWanted = name && (kind ?? name.kind) === name.kind;
        return isWanted ? [{ ...name, node: { ...this.placeIn(folder, inode.name), inode } }] : [];
      })
      .sort(compareLogNames);
  }

  /** Writes to the volume regardless of its ACEs, even while a user's transaction is open elsewhere. */
  write<T>(work: (write: VolumeWrite) => T): T {
    return this.volume.writeAsSystem(this.self, this.record.mountPath, (write) => {
      write.db.exec(BOOKKEEPING_SCHEMA);
      return work(write);
    });
  }

  /** Returns the file that a record of this time goes to. Starting a new file deletes those past their retention. */
  current(write: VolumeWrite, kind: LogKind, time: number): LogFile {
    const day = dayOf(time);
    const last = this.files(kind).findLast((file) => file.day === day);
    if (last && last.node.inode.size < FULL_BYTES) return last;
    this.expire(write);
    return this.file(write, { kind, day, number: (last?.number ?? 0) + 1 });
  }

  file(write: VolumeWrite, name: LogName): LogFile {
    const folder = this.ensureChild(write, this.top(), FOLDER_NAME, { kind: 'directory', mode: 0o700 });
    return { ...name, node: this.ensureChild(write, folder, formatLogName(name), { kind: 'file', mode: 0o600 }) };
  }

  /** Deletes the logs whose whole day is past the retention, and returns them. */
  expire(write: VolumeWrite): LogFile[] {
    const now = notAhead(write.now);
    const firstKept = dayOf(now - readSwitches(this.volumes.catalog.db).retentionDays * DAY_MS);
    const expired = this.files().filter(({ day }) => day < firstKept);
    for (const { node } of expired) {
      const removed = unlink(write, node.parent?.inode.ino ?? ROOT_INODE, { ...node.inode, name: node.name });
      if (removed) removeChunks(write, removed);
    }
    write.db.run('DELETE FROM last_logged WHERE time + quietMs <= @now', { now });
    return expired;
  }

  private top(): Node {
    const { volume } = this;
    const path = this.record.mountPath;
    const inode = readInode(volume.db, ROOT_INODE);
    if (!inode) throw new Error('a volume has no top directory');
    return { path, volume, inode, name: path };
  }

  private placeIn(parent: Node, name: string): Omit<Node, 'inode'> {
    return { path: `${parent.path}/${name}`, volume: this.volume, parent, name };
  }

  private childOf(parent: Node, name: string): Node | undefined {
    const inode = readChild(this.volume.db, parent.inode.ino, name);
    return inode && { ...this.placeIn(parent, name), inode };
  }

  private ensureChild(write: VolumeWrite, parent: Node, name: string, own: Pick<NewInode, 'kind' | 'mode'>): Node {
    const present = this.childOf(parent, name);
    if (present?.inode.kind === own.kind) return present;
    if (present) throw pathError('EEXIST', present.path, `the logs need a ${own.kind} there; move this away`);
    const { owner, ownerGroup } = parent.inode;
    const inode = addInode(write, { ...own, owner, ownerGroup, modified: write.now, compression: 'off' });
    addEntry(write, parent.inode.ino, name, inode.ino);
    return { ...this.placeIn(parent, name), inode };
  }
}

function clusterItself(volumes: Volumes, { now }: Caller): Caller {
  return { ...volumes.ownIdentity(), now, warn() {}, isUnrecorded: true };
}

function create(volumes: Volumes, caller: Caller): VolumeRecord {
  const namespace = new Namespace({
    caller: clusterItself(volumes, caller),
    clusterOf: () => volumes,
    dropDataset() {},
  });
  const mounts = new Mounts(namespace, volumes);
  const host = hostname().replace(/[^\w.-]/g, '-');
  const [name, mountPath] = [`mapr.${host}.local.audit`, `${LOCAL_VOLUMES}/${host}/audit`];
  const record = volumes.changeCatalog((catalog) => {
    const advisoryquota = readSwitches(catalog.db).maxSizeGB * 2 ** 30;
    // Charged to mapr, so that no user's quota stops the logs.
    const settings = { advisoryquota, ae: 'mapr', localvolumehost: host, replication: 2, nsreplication: 2 };
    const made = catalog.byName(name) ?? mounts.createVolume({ name, mountPath, settings }, { mode: 0o700 });
    saveSwitches(catalog.db, { logVolume: made.id });
    return made;
  });
  try {
    mounts.mount(name, mountPath, true);
  } catch (error) {
    if (!hasId(error, Errno.exists, Errno.mountFailed)) throw error;
    // Another process may have been quicker. The logs are written even while their volume is not mounted.
    if (!mounts.isMounted(volumes.catalog.require(name)))
      caller.warn(`volume ${name} holds the logs: ${error.message}`);
  }
  return record;
}
