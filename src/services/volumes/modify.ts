// Changes a volume's settings. Every command that does so comes through here.
import type { Cluster } from '../../cluster/cluster.ts';
import { isReplicated } from '../../storage/replica-queue/links.ts';
import { type SettingsRequest, settingsFrom } from './settings.ts';
import { saveWithTier } from './tier-settings.ts';
/** Also promotes a mirror or demotes a volume to one, and gives a volume its tier. */
export function modifyVolume(cluster: Cluster, name: string, request: SettingsRequest): void {
  const { volumes, caller } = cluster;
  const before = volumes.catalog.require(name);
  const change = settingsFrom(request, cluster, before);
  const save = (): void =>
    saveWithTier(cluster, name, request.tiering ?? {}, before, () => volumes.modify(caller, name, change));
  if (!('source' in change)) {
    save();
    return;
  }
  for (const action of ['m', 'restore'] as const) volumes.requireAction(caller, before, action);
  volumes.jobs.stop(before.id, 'copy', 'AbortedInternal');
  if (!change.source) volumes.jobs.stop(before.id, 'tier', 'AbortedInternal');
  // The volume's lock is held, so that no write and no mirror run ends in a volume that has changed its role.
  volumes.get(before.id).db.transaction(save);
  if (change.source && isReplicated(volumes.get(before.id).db))
    caller.warn(
      'what a mirror receives is not replicated, and it takes no changes as a replica; its links stand still',
    );
}
