// Creates and removes tiers, and deletes the offloaded objects of volumes that have been removed.
import { rmSync } from 'node:fs';
import { Errno, invalid, isFailureOfOne, MaprError } from '../../base/errors.ts';
import { onHostPath } from '../../base/path-errors.ts';
import type { Caller, Identity } from '../access/caller.ts';
import type { Mounts } from '../files/mounts.ts';
import type { VolumeRecord } from '../volumes/catalog.ts';
import type { Volumes } from '../volumes/volumes.ts';
import { leftForOtherHomes, Share } from './sharing.ts';
import { openStore, warmFolder } from './stores/open.ts';
import { type Access, type Tenant, type Tier, Tiers } from './tiers.ts';

/** The parts of a cluster that tiers are made from. */
export interface TierHost {
  readonly volumes: Volumes;
  readonly caller: Caller;
  readonly mounts: Mounts;
  seenBy(identity: Identity): TierHost;
}

export interface NewTier {
  readonly name: string;
  /** The target and credentials of a cold tier. A warm tier has none. */
  readonly access?: Access | undefined;
  readonly topology?: string | undefined;
  readonly isAutomatic?: boolean;
}

/** Makes and removes tiers with their metadata volumes, and frees what removed volumes leave in them. */
export class TierLifecycle {
  private readonly tiers: Tiers;
  /** The UUIDs of the volumes that this command removes. */
  private readonly leaving = new Set<string>();

  constructor(private readonly host: TierHost) {
    this.tiers = new Tiers(host.volumes);
  }

  create(wanted: NewTier): void {
    const { volumes, caller } = this.host;
    volumes.requireClusterAction(caller, 'fc');
    this.mount(this.add(wanted));
  }

  /** Adds a tier and its metadata volume in one commit. The caller must check rights and mount the volume. */
  add({ name, access, topology, isAutomatic = false }: NewTier): Tier {
    return this.host.volumes.changeCatalog(() => {
      this.tiers.requireFreeName(name);
      const volumeName = `mapr.internal.tier.${name}`;
      const { id } = this.ownMounts.createVolume({
        name: volumeName,
        mountPath: `/var/mapr/${isAutomatic ? 'autoectier' : 'tier'}/${volumeName}`,
        // The volume is read-only because it is removed with the tier, so nobody should keep data in it.
        settings: { readonly: true, ...(topology && { topology }) },
      });
      return this.tiers.add(name, id, isAutomatic, access);
    });
  }

  /** Mounts the metadata volume. A failure is only a warning, since the tier works without the mount. */
  mount({ volumeId }: Tier): void {
    this.orWarn('', () => this.ownMounts.mount(this.host.volumes.get(volumeId).record().name, undefined, true));
  }

  /** With `force`, objects that cannot be deleted are left where they are. */
  remove(name: string, force: boolean): void {
    const { volumes, caller } = this.host;
    volumes.requireClusterAction(caller, 'fc');
    volumes.transaction.requireNone();
    const tier = this.tiers.require(name);
    this.requireUnused(tier);
    for (const tenant of this.tiers.formerTenants().filter(({ tierId }) => tierId === tier.id)) {
      const clear = (): void => {
        this.evict(tenant);
        this.requireEvicted(tenant);
      };
      if (force) this.orWarn(`the folder ${tenant.uuid} stays in the tier: `, clear);
      else clear();
    }
    this.drop(tier);
  }

  /** Claims a tier for this home. The user vouches that no other copy of the home is in use. */
  takeOver(name: string): void {
    const { volumes, caller } = this.host;
    volumes.requireClusterAction(caller, 'fc');
    volumes.transaction.requireNone();
    const tenants = this.tiers.tenantsOf(this.tiers.require(name));
    for (const tenant of tenants.filter(({ hasObjects }) => hasObjects)) this.shareOf(tenant).takeOver();
    this.freeLeftovers();
  }

  /** This must be called before the volumes are removed. */
  prepareRemoval(records: readonly VolumeRecord[]): void {
    const { volumes, caller } = this.host;
    const tier = this.tiers.list().find(({ volumeId }) => records.some(({ id }) => id === volumeId));
    if (tier) {
      throw invalid(
        `that is the metadata volume of tier ${tier.name}`,
        `it goes with "tier remove -name ${tier.name}"`,
      );
    }
    for (const record of records) volumes.requireAction(caller, record, 'd');
    for (const { id } of records) volumes.jobs.stop(id, 'tier', 'AbortedInternal');
    for (const { uuid } of records) this.leaving.add(uuid);
  }

  /** Deletes the objects of removed volumes. A failing tier does not stop the others, and is retried next time. */
  freeLeftovers(): string[] {
    const failures: unknown[] = [];
    const done = this.tiers.formerTenants().flatMap((tenant) => {
      try {
        return this.evict(tenant) > 0 ? `deleted the tier objects of removed volume ${tenant.uuid}` : [];
      } catch (error) {
        if (!isFailureOfOne(error)) throw error;
        failures.push(error);
        return [];
      }
    });
    const isSpare = (tier: Tier): boolean => tier.isAutomatic && this.tiers.tenantsOf(tier).length === 0;
    if (failures.length > 0) throw failures[0];
    for (const tier of this.tiers.list().filter(isSpare)) this.drop(tier);
    return done;
  }

  /** The volumes are gone by now, so a failure is only a warning. */
  finishRemoval(): void {
    this.orWarn('tier objects are left for "maprlite tick" to delete: ', () => {
      this.freeLeftovers();
      const left = this.tiers.formerTenants().find(({ uuid }) => this.leaving.has(uuid));
      if (left) this.host.caller.warn(leftForOtherHomes(this.host.volumes, left));
    });
  }

  /** Empties every tier before a cluster is removed, since only its catalog knows where the objects are. */
  emptyAll(): void {
    const tiered = this.host.volumes.catalog.list().filter(({ settings }) => settings.tierid);
    const names = tiered.map(({ name }) => name);
    this.prepareRemoval(tiered);
    this.host.mounts.remove(names, true);
    this.freeLeftovers();
    for (const tenant of this.tiers.formerTenants()) this.requireEvicted(tenant);
  }

  /** Metadata volumes are mounted as the administrator, whoever asked for the tier. */
  private get ownMounts(): Mounts {
    return this.host.seenBy(this.host.volumes.ownIdentity()).mounts;
  }

  private requireUnused(tier: Tier): void {
    this.tiers.requireUnused(tier, 'a volume keeps its tier for good; remove the volume first');
  }

  private shareOf(tenant: Tenant): Share {
    return new Share(this.host.volumes, tenant, openStore(this.host.volumes, tenant));
  }

  /** Deletes a tenant's objects and counts them. The tenant's record stays while any are left. */
  private evict(tenant: Tenant): number {
    try {
      const { deleted, left } = tenant.hasObjects ? this.shareOf(tenant).vacate() : { deleted: 0, left: 0 };
      if (left === 0) this.tiers.deleteTenant(tenant);
      return deleted;
    } catch (error) {
      if (!isFailureOfOne(error)) throw error;
      const cure = error.id === Errno.notPermitted ? error.details.hint : 'try again';
      throw error.with({ hint: `the tier holds objects of a removed volume; ${cure}, or ${this.givingUp(tenant)}` });
    }
  }

  /** Fails if objects remain, since a home that was moved may hold the last record of them. */
  private requireEvicted(tenant: Tenant): void {
    if (!this.tiers.tenant(tenant.uuid)) return;
    throw new MaprError(Errno.busy, leftForOtherHomes(this.host.volumes, tenant), { hint: this.givingUp(tenant) });
  }

  private givingUp({ tierId }: Tenant): string {
    return `leave them with "tier remove -name ${this.tiers.byId(tierId)?.name} -force true"`;
  }

  private drop(tier: Tier): void {
    const { volumes } = this.host;
    volumes.changeCatalog((catalog) => {
      this.requireUnused(tier);
      this.tiers.delete(tier);
      catalog.markRemoved(tier.volumeId);
    });
    volumes.purgeRemoved();
    const folder = warmFolder(volumes, tier.id);
    onHostPath(folder, () => rmSync(folder, { recursive: true, force: true }));
  }

  private orWarn(prefix: string, work: () => void): void {
    try {
      work();
    } catch (error) {
      if (!isFailureOfOne(error)) throw error;
      this.host.caller.warn(prefix + error.description);
    }
  }
}
