// The catalog is a cluster's own SQLite file. This module reads and writes its list of volumes and their settings.
import { Errno, MaprError } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';
import { type AclEntry, allRights } from '../access/acl.ts';
import type { Database } from '../sqlite/database.ts';
import type { VolumeSettings } from './settings.ts';

/** The location of a volume's mount point. A volume link is valid only while the catalog points back at it. */
export interface MountPointer {
  readonly parentId: number | null;
  readonly linkInode: number | null;
}

export interface VolumeRecord extends MountPointer {
  readonly id: number;
  /** The UUID is also stored in the volume's file, so that a different file in its place is detected. */
  readonly uuid: string;
  readonly name: string;
  readonly creator: string;
  readonly created: number;
  /** The path is kept after an unmount, as the place to mount the volume again. */
  readonly mountPath: string;
  readonly settings: VolumeSettings;
}

type VolumeRow = Omit<VolumeRecord, 'settings'> & { settings: string };

export const ROOT_VOLUME_ID = 1;
export const NOT_MOUNTED: MountPointer = { parentId: null, linkInode: null };

function fromRow(row: VolumeRow): VolumeRecord {
  return { ...row, settings: JSON.parse(row.settings) as VolumeSettings };
}

export function noSuchVolume(name: string, known: readonly VolumeRecord[]): MaprError {
  const names = known.map((volume) => volume.name);
  const hint = didYouMean(name, names, '"volume list" shows the volumes');
  return new MaprError(Errno.notFound, `No such volume: ${quote(name)}`, { hint });
}

/** The rows of a cluster's catalog file. Nothing is cached: other processes change it. */
export class Catalog {
  constructor(readonly db: Database) {}

  initialize(administrator: string): void {
    this.db.run('INSERT INTO cluster (administrator, last_volume_id) VALUES (@administrator, 0)', { administrator });
  }

  administrator(): string {
    return this.db.one<{ administrator: string }>('SELECT administrator FROM cluster').administrator;
  }

  acl(): AclEntry[] {
    const { acl } = this.db.one<{ acl: string | null }>('SELECT acl FROM cluster');
    return acl === null ? [allRights('cluster', this.administrator())] : (JSON.parse(acl) as AclEntry[]);
  }

  saveAcl(acl: readonly AclEntry[]): void {
    this.db.run('UPDATE cluster SET acl = @acl', { acl: JSON.stringify(acl) });
  }

  /** Ids are never used twice, so a reference to a removed volume cannot come to mean another. */
  nextVolumeId(): number {
    return this.db.one<{ id: number }>(
      'UPDATE cluster SET last_volume_id = last_volume_id + 1 RETURNING last_volume_id AS id',
    ).id;
  }

  list(): VolumeRecord[] {
    return this.db.all<VolumeRow>('SELECT * FROM volumes ORDER BY name').map(fromRow);
  }

  mountedIn(parentId: number): VolumeRecord[] {
    return this.db
      .all<VolumeRow>('SELECT * FROM volumes WHERE parentId = @parentId ORDER BY name', { parentId })
      .map(fromRow);
  }

  /** Lists a volume's mirrors in this cluster, oldest first. */
  mirrorsOf(id: number): VolumeRecord[] {
    const sql = `SELECT * FROM volumes WHERE settings ->> '$.source.uuid' = (SELECT uuid FROM volumes WHERE id = @id) ORDER BY id`;
    return this.db.all<VolumeRow>(sql, { id }).map(fromRow);
  }

  byId(id: number): VolumeRecord | undefined {
    const row = this.db.get<VolumeRow>('SELECT * FROM volumes WHERE id = @id', { id });
    return row && fromRow(row);
  }

  byName(name: string): VolumeRecord | undefined {
    const row = this.db.get<VolumeRow>('SELECT * FROM volumes WHERE name = @name', { name });
    return row && fromRow(row);
  }

  require(name: string): VolumeRecord {
    const record = this.byName(name);
    if (record) return record;
    throw noSuchVolume(name, this.list());
  }

  save(record: VolumeRecord): void {
    if ((this.byName(record.name)?.id ?? record.id) !== record.id) {
      throw new MaprError(Errno.exists, `Volume ${quote(record.name)} already exists`, { hint: 'choose another name' });
    }
    this.db.run(
      'REPLACE INTO volumes VALUES (@id, @uuid, @name, @creator, @created, @mountPath, @parentId, @linkInode, @settings)',
      { ...record, settings: JSON.stringify(record.settings) },
    );
  }

  /** Forgets a volume, and notes that its file is still to be deleted. */
  markRemoved(id: number): void {
    this.db.run('DELETE FROM volumes WHERE id = @id', { id });
    this.db.run('INSERT OR IGNORE INTO removed_volumes VALUES (@id)', { id });
  }

  isBeingRemoved(id: number): boolean {
    return this.db.get('SELECT 1 FROM removed_volumes WHERE id = @id', { id }) !== undefined;
  }

  purgeRemoved(deleteFile: (id: number) => void): void {
    for (const { id } of this.db.all<{ id: number }>('SELECT id FROM removed_volumes')) {
      deleteFile(id);
      this.db.run('DELETE FROM removed_volumes WHERE id = @id', { id });
    }
  }
}
