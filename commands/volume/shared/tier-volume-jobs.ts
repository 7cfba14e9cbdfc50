import type { Cluster } from '../../../src/cluster/cluster.ts';
import { requireTenant } from '../../../src/storage/tiers/archive.ts';
import type { JobRecord } from '../../../src/storage/volumes/jobs.ts';
import type { Volume } from '../../../src/storage/volumes/volume.ts';
import { FILL_ARCHIVE } from '../../shared/tier/parts.ts';

export const OFFLOAD = [...FILL_ARCHIVE, 'volume offload -name archive'] as const;

/** Every command here needs the right to change the volume. */
export function tieredVolume({ volumes, caller }: Cluster, name: string): Volume {
  const record = volumes.catalog.require(name);
  volumes.requireAction(caller, record, 'm');
  const volume = volumes.get(record.id);
  requireTenant(volume);
  return volume;
}

/** The latest of each kind, newest first. */
export function jobsOf({ cluster, id }: Volume, kinds: readonly string[]): JobRecord[] {
  return kinds.flatMap((kind) => cluster.jobs.latest(id, kind) ?? []).sort((a, b) => b.number - a.number);
}
