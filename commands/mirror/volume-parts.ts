import type { VolumeRecord } from '../../src/volumes/catalog.ts';
import type { Field } from '../core/listing.ts';

export const mirrorFields: readonly Field<VolumeRecord>[] = [];
