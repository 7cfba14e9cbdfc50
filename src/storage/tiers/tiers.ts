// The catalog's records of storage tiers and of the volumes that offload to them. A cold tier is an S3 bucket or a
// folder, and a warm tier is erasure-coded storage inside the home.
import { Errno, MaprError } from '../../base/errors.ts';
import { type Named, NamedRows } from './named-rows.ts';
import type { AccessKeys, Bucket } from './stores/s3.ts';

/** A `file:` address, with its path. */
export interface FolderTarget {
  readonly url: string;
  readonly folder: string;
  readonly bucket?: string | undefined;
  readonly region?: string | undefined;
}

export type Target = (Bucket | FolderTarget) & { readonly tag?: string | undefined };

/** A tier's record holds no secret, so all of it may be shown. */
export interface Tier extends Named {
  /** The id of the tier's metadata volume. */
  readonly volumeId: number;
  /** Whether -ecenable created the tier for one volume, in which case it is removed with that volume. */
  readonly isAutomatic: boolean;
  /** Where a cold tier keeps its objects. A warm tier has no target. */
  readonly target: Target | undefined;
}

export interface Access {
  readonly target: Target;
  /** The S3 credentials. A folder needs none. */
  readonly keys: AccessKeys | undefined;
}

/** A volume's share of a tier. Its objects are in the folder that has its UUID as a name. */
export interface Tenant {
  readonly uuid: string;
  readonly tierId: number;
  /** Null in a cold tier. */
  readonly ecscheme: string | null;
  /** Null where objects are not encrypted. */
  readonly key: Buffer | null;
  /** Set to 1 just before the volume's first upload. */
  readonly hasObjects: number;
}

type TierRow = Named & { volumeId: number; isAutomatic: number; target: string | null };

function stored(access: Access | undefined): { target: string | null; keys: string | null } {
  return {
    target: access ? JSON.stringify(access.target) : null,
    keys: access ? JSON.stringify(access.keys ?? null) : null,
  };
}

/** The catalog's rows of tiers and tenants. */
export class Tiers extends NamedRows<Tier> {
  protected readonly noun = 'tier';
  protected readonly setting = 'tierid';
  private readonly db = this.cluster.catalog.db;

  list(): Tier[] {
    return this.db.all<TierRow>('SELECT id, name, volumeId, isAutomatic, target FROM tiers ORDER BY id').map((row) => ({
      ...row,
      isAutomatic: row.isAutomatic === 1,
      target: row.target === null ? undefined : (JSON.parse(row.target) as Target),
    }));
  }

  /** Returns the target and the credentials of a cold tier. */
  accessTo(id: number): { target: Target; keys: AccessKeys } {
    const row = this.db.get<{ target: string; keys: string }>('SELECT target, keys FROM tiers WHERE id = @id', { id });
    if (row) return { target: JSON.parse(row.target) as Target, keys: JSON.parse(row.keys) as AccessKeys };
    throw new MaprError(Errno.notFound, 'the tier was removed while the command ran', { hint: 'check "tier list"' });
  }

  add(name: string, volumeId: number, isAutomatic: boolean, access: Access | undefined): Tier {
    this.db.run('INSERT INTO tiers VALUES (NULL, @name, @volumeId, @isAutomatic, @target, @keys)', {
      name,
      volumeId,
      isAutomatic: Number(isAutomatic),
      ...stored(access),
    });
    return this.require(name);
  }

  saveAccess({ id }: Tier, access: Access): void {
    this.overwriteWhatIsFreed();
    this.db.run('UPDATE tiers SET target = @target, keys = @keys WHERE id = @id', { id, ...stored(access) });
  }

  delete({ id }: Tier): void {
    this.overwriteWhatIsFreed();
    this.db.run('DELETE FROM tier_tenants WHERE tierId = @id', { id });
    this.db.run('DELETE FROM tiers WHERE id = @id', { id });
  }

  tenant(uuid: string): Tenant | undefined {
    return this.db.get('SELECT * FROM tier_tenants WHERE uuid = @uuid', { uuid });
  }

  tenantsOf({ id }: Tier): Tenant[] {
    return this.db.all('SELECT * FROM tier_tenants WHERE tierId = @id', { id });
  }

  /** Lists the tenants whose volumes have been removed. */
  formerTenants(): Tenant[] {
    return this.db.all('SELECT * FROM tier_tenants WHERE uuid NOT IN (SELECT uuid FROM volumes)');
  }

  addTenant(tenant: Omit<Tenant, 'hasObjects'>): void {
    this.db.run('INSERT INTO tier_tenants VALUES (@uuid, @tierId, @ecscheme, @key, 0)', { ...tenant });
  }

  noteObjects({ uuid }: Tenant): void {
    this.db.run('UPDATE tier_tenants SET hasObjects = 1 WHERE uuid = @uuid', { uuid });
  }

  deleteTenant({ uuid }: Tenant): void {
    this.overwriteWhatIsFreed();
    this.db.run('DELETE FROM tier_tenants WHERE uuid = @uuid', { uuid });
  }

  /** Turns on secure deletion, since old keys would otherwise stay in the file's free pages. */
  private overwriteWhatIsFreed(): void {
    this.db.exec('PRAGMA secure_delete = ON');
  }
}
