// Creates, opens, changes and removes the volumes of one cluster, and manages the connections to their files.
import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Errno, hasId, invalid, MaprError } from '../../base/errors.ts';
import { onHostPath } from '../../base/path-errors.ts';
import { quote } from '../../base/text.ts';
import { type AclEntry, type Action, aclAllows, actionRefused, allRights, editAcl } from '../access/acl.ts';
import type { Caller, Identity } from '../access/caller.ts';
import { Recorder } from '../audit-outbox/recorder.ts';
import type { Database } from '../sqlite/database.ts';
import { currentEpochs, type EpochWrite } from '../sqlite/epochs.ts';
import { createDatabase, type Format, openDatabase } from '../sqlite/migrate.ts';
import { RESERVE_SUFFIX } from '../sqlite/space.ts';
import { Alarms } from './alarms.ts';
import { type Catalog, NOT_MOUNTED, ROOT_VOLUME_ID, type VolumeRecord } from './catalog.ts';
import { Entities } from './entities.ts';
import { ATIME_FEATURE, Features } from './features.ts';
import { lastReceived } from './holds.ts';
import { Jobs, LANES, type Lane } from './jobs.ts';
import { isPlainName } from './names.ts';
import { Policies } from './policies.ts';
import { Roles } from './roles.ts';
import { changeSettings, DEFAULT_SETTINGS, type VolumeSettings } from './settings.ts';
import { checkTieredName } from './tier-settings.ts';
import type { UserTransaction } from './user-transaction.ts';
import { Volume } from './volume.ts';

export interface SettingsChange extends Omit<Partial<VolumeSettings>, 'acl'> {
  /** Entries to add or replace. */
  readonly acl?: readonly AclEntry[];
}

export interface NewVolume {
  readonly name: string;
  readonly mountPath?: string | undefined;
  /** `inherited` overrides `configured`, and `settings` overrides both. */
  readonly configured?: SettingsChange;
  readonly inherited?: SettingsChange;
  readonly settings?: SettingsChange;
  /** Writes the volume's first content, before anyone can see it. */
  fill(write: EpochWrite): void;
}

/** Open files are limited because each holds three descriptors, and a listing or a walk can visit thousands of volumes. */
const MAX_OPEN_FILES = 64;

const UNAVAILABLE = 'volume unavailable';

/** Whether a volume's file is missing, unreadable or damaged. */
export function isUnavailable(
  error: unknown,
): error is MaprError & { readonly details: { readonly reason: typeof UNAVAILABLE } } {
  return error instanceof MaprError && error.details.reason === UNAVAILABLE;
}

/** A `report` for `Volumes.ifAvailable`. It leaves out the file's path, which a client of the server must not see. */
export function asWarning({ warn }: Pick<Caller, 'warn'>): (failure: MaprError) => void {
  return ({ message }) => warn(message);
}

function checkName(name: string): void {
  if (isPlainName(name, 256)) return;
  throw invalid(
    `${quote(name)} is not a volume name`,
    'use up to 256 letters, digits and _ . -, not starting with . or -',
  );
}

/** The volumes of one cluster: a catalog, and a SQLite file for each. */
export class Volumes {
  readonly entities = new Entities(this);
  readonly features = new Features(this);
  readonly jobs = new Jobs(this);
  readonly policies = new Policies(this);
  readonly recorder = new Recorder();
  readonly roles = new Roles(this);
  private readonly openFiles = new Map<number, Database>();
  private readonly secondConnections = new Map<number, Database>();
  /** Those of both kinds that are not suspended, oldest first, each with its volume's id. */
  private readonly connected = new Map<Database, number>();
  private catalogVersion: number | undefined;

  constructor(
    readonly clusterName: string,
    readonly catalog: Catalog,
    /** The folder of the volumes' files. */
    readonly folder: string,
    readonly format: Format,
    readonly transaction: UserTransaction,
    /** Fetches an offloaded chunk from the volume's tier. It is passed in because this folder cannot import tiers. */
    readonly readOffloaded: (volume: Volume, remote: number) => Buffer,
  ) {}

  get alarms(): Alarms {
    return new Alarms(this.catalog.db);
  }

  get(id: number): Volume {
    return new Volume(this, id, () => this.open(id));
  }

  /** Opens the volume on a second connection, which can write while a query on the first still reads an old state. */
  onOwnConnection(id: number): Volume {
    return new Volume(this, id, () => this.open(id, this.secondConnections));
  }

  /** Whether this process holds the volume's lock. */
  isWriting(id: number): boolean {
    return this.openFiles.get(id)?.inTransaction === true;
  }

  /** Runs `look` on a volume, and closes its file afterwards if too many are open. */
  inspect<T>(id: number, look: (volume: Volume) => T): T {
    const staysOpen = this.openFiles.has(id) || this.openFiles.size < MAX_OPEN_FILES;
    try {
      return look(this.get(id));
    } finally {
      if (!staysOpen) this.closeFile(id);
    }
  }

  /**
   * Runs `work`, so that a loop over volumes can skip one whose file is missing, unreadable or damaged. Such a failure
   * goes to `report`, and the result is then undefined.
   */
  ifAvailable<T>(id: number, work: () => T, report?: (failure: MaprError) => void): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!hasId(error, Errno.io) || error.details.place !== this.fileOf(id)) throw error;
      report?.(this.unavailable(id, error));
      return undefined;
    }
  }

  /** When the volume's file last changed, in milliseconds from the epoch. */
  lastWritten(id: number): number {
    return this.inspect(id, ({ db }) => onHostPath(db.path, () => statSync(db.path).mtimeMs));
  }

  /** Whether these are the settings of a local mirror of the root volume. */
  isRootCopy({ source }: VolumeSettings): boolean {
    return source?.id === ROOT_VOLUME_ID && source.uuid === this.catalog.byId(ROOT_VOLUME_ID)?.uuid;
  }

  /** The local mirror of the root volume that / shows, if there is one and it has run. */
  rootCopy(): Volume | undefined {
    const mirrors = this.catalog.mirrorsOf(ROOT_VOLUME_ID).map(({ id }) => this.get(id));
    return mirrors.find((mirror) => this.ifAvailable(mirror.id, () => lastReceived(mirror.db)));
  }

  /** Returns the identity under which the cluster does its own work. */
  ownIdentity(): Identity {
    return { user: { name: this.catalog.administrator(), id: undefined }, groups: () => [] };
  }

  isAdministrator({ user }: Identity): boolean {
    return user.name === 'root' || user.name === 'mapr' || user.name === this.catalog.administrator();
  }

  allowsClusterAction(identity: Identity, action: Action<'cluster'>): boolean {
    return this.isAdministrator(identity) || aclAllows(this.catalog.acl(), identity, action);
  }

  requireClusterAction(identity: Identity, action: Action<'cluster'>): void {
    if (!this.allowsClusterAction(identity, action)) throw actionRefused(identity, action, 'cluster');
  }

  /** Full control of the cluster is full control of each volume. */
  requireAction(identity: Identity, { name, settings }: VolumeRecord, action: Action<'volume'>): void {
    if (this.isAdministrator(identity) || aclAllows(settings.acl, identity, action)) return;
    if (action !== 'a' && aclAllows(this.catalog.acl(), identity, 'fc')) return;
    throw actionRefused(identity, action, 'volume', name);
  }

  /** Changes the catalog, all or nothing. Take a volume's lock before this one, never after. */
  changeCatalog<T>(work: (catalog: Catalog) => T): T {
    this.transaction.requireNone();
    return this.catalog.db.transaction(() => work(this.catalog));
  }

  /** The file is complete before the catalog names it, so a kill leaves no half-made volume. */
  create(caller: Caller, { name, mountPath = '', configured, inherited, settings, fill }: NewVolume): VolumeRecord {
    checkName(name);
    this.requireClusterAction(caller, 'cv');
    const creator = caller.user.name;
    const fullRights: AclEntry[] = [allRights('volume', creator)];
    const defaults: VolumeSettings = { ...DEFAULT_SETTINGS, ae: creator, acl: fullRights };
    const chosen = [configured, inherited, settings, { acl: fullRights }].reduce<VolumeSettings>(
      (current, change) => this.applyChange(current, change ?? {}, caller.now()),
      defaults,
    );
    checkTieredName(name, chosen);
    return this.changeCatalog((catalog) => {
      let id = catalog.nextVolumeId();
      // A file that the catalog does not know may be all that is left of a volume; never write over it.
      while (existsSync(this.fileOf(id))) id = catalog.nextVolumeId();
      const uuid = crypto.randomUUID();
      const record = { id, uuid, name, creator, created: caller.now(), mountPath, ...NOT_MOUNTED, settings: chosen };
      catalog.save(record);
      try {
        const db = createDatabase(this.fileOf(id), this.format, catalog.db.options);
        this.openFiles.set(id, db);
        db.transaction(() => {
          db.run('INSERT INTO identity VALUES (@uuid)', { uuid });
          fill({ db, ...currentEpochs(db) });
        });
      } catch (error) {
        this.deleteFile(id);
        throw error;
      }
      this.closeFile(id);
      return record;
    });
  }

  modify(caller: Caller, name: string, change: SettingsChange): void {
    this.changeCatalog((catalog) => {
      const record = catalog.require(name);
      if (change.acl) this.requireAction(caller, record, 'a');
      if (Object.keys(change).some((key) => key !== 'acl')) this.requireAction(caller, record, 'm');
      catalog.save({ ...record, settings: this.applyChange(record.settings, change, caller.now()) });
    });
  }

  rename(caller: Caller, name: string, newName: string): void {
    checkName(newName);
    this.changeCatalog((catalog) => {
      const record = catalog.require(name);
      refuseRoot(record, 'renamed');
      checkTieredName(newName, record.settings);
      this.requireAction(caller, record, 'm');
      catalog.save({ ...record, name: newName });
    });
  }

  /** Deletes the files of removed volumes, those left by a killed process too. */
  purgeRemoved(): void {
    this.catalog.purgeRemoved((id) => this.deleteFile(id));
  }

  /** The files of volumes that the catalog does not know, and is not about to delete. */
  strayFiles(): string[] {
    const ids = readdirSync(this.folder).flatMap((name) => /^(\d+)\.db$/.exec(name)?.[1] ?? []);
    return ids
      .map(Number)
      .filter((id) => !this.catalog.byId(id) && !this.catalog.isBeingRemoved(id))
      .map((id) => this.fileOf(id));
  }

  /** Closes the files of volumes that have been removed, since an open file keeps its disk space. */
  closeRemoved(): void {
    this.catalog.db.noticeOtherWriters();
    const version = this.catalog.db.version('all');
    if (version === this.catalogVersion) return;
    this.catalogVersion = version;
    for (const files of [this.openFiles, this.secondConnections]) {
      for (const id of files.keys()) if (!this.catalog.byId(id)) this.closeFile(id, files);
    }
  }

  /** Closes the oldest connections until no more than the limit are open. */
  closeSpareFiles(): void {
    for (const id of this.openFiles.keys()) if (this.openFiles.size > MAX_OPEN_FILES) this.closeFile(id);
  }

  close(): void {
    for (const files of [this.openFiles, this.secondConnections])
      for (const id of files.keys()) this.closeFile(id, files);
    this.catalog.db.close();
  }

  private applyChange(current: VolumeSettings, { acl = [], ...change }: SettingsChange, now: number): VolumeSettings {
    if (change.atimeUpdateInterval) this.features.requireEnabled(ATIME_FEATURE);
    const tags = change.securitypolicy && this.policies.checkTags(change.securitypolicy, current.securitypolicy);
    return changeSettings(
      current,
      { ...change, ...(tags && { securitypolicy: tags }), acl: editAcl(current.acl, acl) },
      now,
    );
  }

  lockFileOf(id: number, lane: Lane): string {
    return join(this.folder, `${id}.${lane}.lock`);
  }

  fileOf(id: number): string {
    return join(this.folder, `${id}.db`);
  }

  private open(id: number, files = this.openFiles): Database {
    const open = files.get(id);
    if (open) return open;
    const db = this.connect(id);
    files.set(id, db);
    this.admit(db, id);
    return db;
  }

  /** Counts a connection as open, and suspends the oldest idle ones beyond the limit. Whoever holds those can still use them. */
  private admit(db: Database, id: number): void {
    for (const [old, oldId] of this.connected) {
      if (this.connected.size <= MAX_OPEN_FILES) break;
      const reopen = (): Database => {
        const fresh = this.connect(oldId);
        this.admit(old, oldId);
        return fresh;
      };
      if (old.suspend(reopen)) this.connected.delete(old);
    }
    this.connected.set(db, id);
  }

  private connect(id: number): Database {
    const { uuid, name } = this.get(id).record();
    let db: Database | undefined;
    try {
      db = openDatabase(this.fileOf(id), this.format, this.catalog.db.options);
      if (db.get('SELECT 1 FROM identity WHERE uuid = @uuid', { uuid })) return db;
      throw new MaprError(Errno.io, `this is not the file of volume ${name}`, {
        place: db.path,
        hint: 'restore the right one',
      });
    } catch (error) {
      db?.close();
      throw hasId(error, Errno.io, Errno.accessDenied, Errno.notFound) ? this.unavailable(id, error) : error;
    }
  }

  private unavailable(id: number, failure: MaprError): MaprError {
    if (isUnavailable(failure)) return failure;
    const { name } = this.get(id).record();
    return new MaprError(Errno.io, `${failure.message}, so volume ${name} is unavailable`, {
      place: this.fileOf(id),
      hint: `${failure.details.hint}; or, to give up its data, use "volume remove -name ${name}"`,
      reason: UNAVAILABLE,
    });
  }

  private deleteFile(id: number): void {
    this.closeFile(id);
    this.closeFile(id, this.secondConnections);
    const file = this.fileOf(id);
    for (const suffix of ['', '-wal', '-shm', RESERVE_SUFFIX])
      onHostPath(file, () => rmSync(file + suffix, { force: true }));
    for (const lane of LANES) onHostPath(file, () => rmSync(this.lockFileOf(id, lane), { force: true }));
  }

  private closeFile(id: number, files = this.openFiles): void {
    const db = files.get(id);
    if (!db) return;
    db.close();
    this.connected.delete(db);
    files.delete(id);
  }
}

export function refuseRoot({ id, name }: VolumeRecord, verb: string): void {
  if (id !== ROOT_VOLUME_ID) return;
  throw new MaprError(Errno.notPermitted, `the root volume ${name} cannot be ${verb}`, { hint: 'name another volume' });
}
