import type { Field } from '../../../src/core/listing.ts';

export interface Inspected {
  /** Whether the caller may see the keys of the table's rows, their number and their size. */
  readonly showsRows: boolean;
}

/** Leaves these fields out for a caller who may not read the table. Filters and sorts then lack them too. */
export function aboutRows<Item extends Inspected>(...fields: Field<Item>[]): Field<Item>[] {
  return fields.map((field) => ({ ...field, get: (item) => (item.showsRows ? field.get(item) : undefined) }));
}
