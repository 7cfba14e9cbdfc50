// The flags and listed fields that the table commands share.
import { type Args, argsOf, param } from '../../../src/core/command.ts';
import type { Field } from '../../../src/core/listing.ts';
import { ace, boolean, integer, path, policyNames, text } from '../../../src/core/param-types.ts';
import type { TableChange } from '../../../src/datasets/table/tables.ts';

export interface Inspected {
  /** Whether the caller may see the keys of the table's rows, their number and their size. */
  readonly showsRows: boolean;
}

/** Leaves these fields out for a caller who may not read the table. Filters and sorts then lack them too. */
export function aboutRows<Item extends Inspected>(...fields: Field<Item>[]): Field<Item>[] {
  return fields.map((field) => ({ ...field, get: (item) => (item.showsRows ? field.get(item) : undefined) }));
}

export const CREATE_ORDERS = 'table create -path /apps/orders -tabletype json';

export const cfnameParam = param(text('name'), 'The name of the family', { required: true });
export const tablePath = param(path, 'The path of the table', { required: true });

const attributeParams = {
  insertionorder: param(boolean, 'Keep the keys of documents in the order written, not in byte order'),
  bulkload: param(boolean, 'Close the table to everything but bulk loads'),
  regionsizemb: param(integer(1), 'A region splits once it is half as large again as this; 4096 by default'),
  autosplit: param(boolean, 'Split regions as they grow; true by default'),
  metricsinterval: param(integer(1), 'Seconds between metrics; 60 by default', { recorded: true }),
  deletettl: param(
    integer(0),
    'Seconds for which deletes are remembered, as markers and for multi-master conflicts; a day by default',
  ),
};

const aceParams = {
  adminaccessperm: param(ace, 'Who may edit or delete the table. Every ACE is u:<creator> by default'),
  createrenamefamilyperm: param(ace, 'Who may create and rename families'),
  deletefamilyperm: param(ace, 'Who may delete families'),
  bulkloadperm: param(ace, 'Who may bulk load, and end bulk-load mode'),
  indexperm: param(ace, 'Who may add and remove indexes'),
  packperm: param(ace, 'Who may pack regions'),
  replperm: param(ace, 'Who may set up replication'),
  splitmergeperm: param(ace, 'Who may split and merge regions'),
  defaultreadperm: param(ace, 'The readperm of new families'),
  defaultwriteperm: param(ace, 'The writeperm of new families'),
  defaulttraverseperm: param(ace, 'The traverseperm of new families (JSON tables)'),
  defaultappendperm: param(ace, 'The appendperm of new families'),
  defaultversionperm: param(ace, 'The versionperm of new families (binary tables)'),
  defaultcompressionperm: param(ace, 'The compressionperm of new families'),
  defaultmemoryperm: param(ace, 'The memoryperm of new families'),
};

/** What `table create` and `table edit` share. */
export const tableParams = {
  ...attributeParams,
  securitypolicy: param(policyNames, "The security policies of a JSON table; '' is none"),
  audit: param(boolean, 'Set the audit bit; for administrators only. A new table has that of its directory'),
  ...aceParams,
};

export function changeFrom(args: Args<typeof tableParams>): Required<TableChange> {
  return { attributes: argsOf(attributeParams, args), aces: argsOf(aceParams, args) };
}
