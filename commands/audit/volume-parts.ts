import type { VolumeRecord } from '../../src/volumes/catalog.ts';
import type { SettingsChange } from '../../src/volumes/volumes.ts';
import type { Args } from '../core/declare.ts';
import type { Field } from '../core/listing.ts';
import { offOnly } from '../core/types.ts';

/** The flags of `volume create` and `volume modify` that are about auditing and metrics. */
export const auditParams = {
  auditenabled: offOnly('auditing'),
  forceauditenable: offOnly('auditing'),
  metricsenabled: offOnly('collection of metrics'),
};

/** `current` is undefined for a new volume. */
export function auditSettingsFrom(_args: Args<typeof auditParams>, _current?: VolumeRecord): SettingsChange {
  return {};
}

export const auditFields: readonly Field<VolumeRecord>[] = [];
