import { isFailureOfOne } from '../../../src/base/errors.ts';
import type { Cluster } from '../../../src/cluster/cluster.ts';
import { type Args, argsOf, param } from '../../../src/core/command.ts';
import type { Field } from '../../../src/core/listing.ts';
import { boolean, integer } from '../../../src/core/param-types.ts';
import { catchUp } from '../../../src/services/audit/catch-up.ts';
import type { VolumeRecord } from '../../../src/storage/volumes/catalog.ts';
import { USUAL_COALESCE_MINUTES } from '../../../src/storage/volumes/settings.ts';
import type { SettingsChange } from '../../../src/storage/volumes/volumes.ts';
import { exclusionsFrom, operationFields, operationParams } from '../audit/operation-parts.ts';

const storedParams = {
  auditenabled: param(boolean, 'Audit the entries that have the audit bit, while audit data is on'),
  forceauditenable: param(boolean, 'Audit every entry, with the bit or without'),
  coalesce: param(
    integer(0, 1_000_000),
    `The minutes within which a user's reads or writes of a file are logged once; ${USUAL_COALESCE_MINUTES} by default`,
  ),
  metricsenabled: param(boolean, 'Count reads and writes'),
};

/** The flags of `volume create` and `volume modify` that are about auditing and metrics. */
export const auditParams = { ...storedParams, ...operationParams };

/** `current` is undefined for a new volume. */
export function auditSettingsFrom(
  args: Args<typeof auditParams>,
  { volumes, caller }: Cluster,
  current?: VolumeRecord,
): SettingsChange {
  const change = { ...argsOf(storedParams, args), ...exclusionsFrom(args, current?.settings) };
  const { metricsenabled: _, ...auditing } = change;
  // The owner of a volume could otherwise hide what they do in it.
  if (current?.settings.auditenabled && Object.keys(auditing).length > 0) volumes.requireClusterAction(caller, 'fc');
  return change;
}

/** A volume takes its outbox with it. One whose file is damaged must still be removable. */
export function catchUpBeforeRemoval({ volumes, caller }: Cluster, records: readonly VolumeRecord[]): void {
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

function flagField(name: string, key: 'auditenabled' | 'forceauditenable' | 'metricsenabled'): Field<VolumeRecord> {
  return { name, isNumeric: true, get: ({ settings }) => Number(settings[key] ?? false) };
}

export const auditFields: readonly Field<VolumeRecord>[] = [
  flagField('audited', 'auditenabled'),
  flagField('auditVolume', 'auditenabled'),
  flagField('forceAudit', 'forceauditenable'),
  { name: 'coalesceInterval', isNumeric: true, get: ({ settings }) => settings.coalesce ?? USUAL_COALESCE_MINUTES },
  ...operationFields(({ settings }: VolumeRecord) => settings),
  flagField('metricsEnabled', 'metricsenabled'),
];
