// Removes volumes, and releases what they hold in tiers and in the sources of mirrors.
import { isFailureOfOne } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { TierLifecycle } from '../../storage/tiers/lifecycle.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import { catchUp } from '../audit/catch-up.ts';
import { Mirrors } from '../mirrors/mirrors.ts';
import { releaseRemoteSource } from '../replication/remote-mirror.ts';

/** Logs the audit records that would be deleted with the volumes. A volume whose file is damaged is still removable. */
function catchUpBeforeRemoval({ volumes, caller }: Cluster, records: readonly VolumeRecord[]): void {
  for (const record of records) {
    try {
      catchUp(volumes, caller, [record]);
    } catch (error) {
      if (!isFailureOfOne(error)) throw error;
      if (record.settings.auditenabled)
        caller.warn(`the last records of ${record.name} may be lost: ${error.description}`);
    }
  }
}

/** Removes all the volumes or none, with their tier objects and the snapshots that local sources keep for them. */
export function removeVolumes(cluster: Cluster, names: readonly string[], force: boolean): VolumeRecord[] {
  const records = names.map((name) => cluster.volumes.catalog.require(name));
  catchUpBeforeRemoval(cluster, records);
  const tiering = new TierLifecycle(cluster);
  tiering.prepareRemoval(records);
  cluster.mounts.remove(names, force);
  releaseLocalSources(cluster, records);
  if (records.some(({ settings }) => settings.tierid)) tiering.finishRemoval();
  return records;
}

function releaseLocalSources(cluster: Cluster, removed: readonly VolumeRecord[]): void {
  for (const record of removed) new Mirrors(cluster).forget(record);
}

/** Tells the sources in other homes to drop the snapshots that they keep for these mirrors. */
export async function releaseRemoteSources(cluster: Cluster, removed: readonly VolumeRecord[]): Promise<void> {
  for (const record of removed) await releaseRemoteSource(cluster, record);
}

/** Removes another cluster of the home, with all its volumes. The caller checks that this is allowed. */
export async function removeCluster(cluster: Cluster, name: string): Promise<void> {
  const removed = cluster.other(name);
  const records = removed.volumes.catalog.list();
  new TierLifecycle(removed).emptyAll();
  // Other homes are told first, since the tickets that reach them are deleted with the cluster.
  await releaseRemoteSources(removed, records);
  cluster.clusters.remove(name);
  releaseLocalSources(cluster, records);
}
