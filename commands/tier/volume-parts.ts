import type { Cluster } from '../../src/cluster/cluster.ts';
import type { VolumeRecord } from '../../src/volumes/catalog.ts';
import type { SettingsChange } from '../../src/volumes/volumes.ts';
import type { Args } from '../core/declare.ts';
import type { Field } from '../core/listing.ts';
import { offOnly } from '../core/types.ts';

/** The flags of `volume create` and `volume modify` that are about tiering. */
export const tierParams = { tieringenable: offOnly('tiering'), ecenable: offOnly('erasure coding') };

/** `current` is undefined for a new volume. */
export function tierSettingsFrom(
  _args: Args<typeof tierParams>,
  _cluster: Cluster,
  _current?: VolumeRecord,
): SettingsChange {
  return {};
}

export const tierFields: readonly Field<VolumeRecord>[] = [];
