// The flags and the listed fields of a volume's auditing.
import { param } from '../../../src/core/command.ts';
import type { Field } from '../../../src/core/listing.ts';
import { boolean, integer } from '../../../src/core/param-types.ts';
import type { VolumeRecord } from '../../../src/storage/volumes/catalog.ts';
import { DEFAULT_COALESCE_MINUTES } from '../../../src/storage/volumes/settings.ts';
import { operationFields, operationParams } from '../audit.ts';

export const auditSettingParams = {
  auditenabled: param(boolean, 'Audit the entries that have the audit bit, while audit data is on'),
  forceauditenable: param(boolean, 'Audit every entry, with the bit or without'),
  coalesce: param(
    integer(0, 1_000_000),
    `The minutes within which a user's reads or writes of a file are logged once; ${DEFAULT_COALESCE_MINUTES} by default`,
  ),
  metricsenabled: param(boolean, 'Count reads and writes'),
};

/** The flags of `volume create` and `volume modify` that are about auditing and metrics. */
export const auditParams = { ...auditSettingParams, ...operationParams };

function flagField(name: string, key: 'auditenabled' | 'forceauditenable' | 'metricsenabled'): Field<VolumeRecord> {
  return { name, isNumeric: true, get: ({ settings }) => Number(settings[key] ?? false) };
}

export const auditFields: readonly Field<VolumeRecord>[] = [
  flagField('audited', 'auditenabled'),
  flagField('auditVolume', 'auditenabled'),
  flagField('forceAudit', 'forceauditenable'),
  { name: 'coalesceInterval', isNumeric: true, get: ({ settings }) => settings.coalesce ?? DEFAULT_COALESCE_MINUTES },
  ...operationFields(({ settings }: VolumeRecord) => settings),
  flagField('metricsEnabled', 'metricsenabled'),
];
