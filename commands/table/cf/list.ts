import { defineCommand, param } from '../../../src/core/command.ts';
import { type Field, Listing } from '../../../src/core/listing.ts';
import { text } from '../../../src/core/param-types.ts';
import { FAMILY_ACES, type Family, FOREVER } from '../../../src/datasets/table/definition.ts';
import { requireFamily } from '../../../src/datasets/table/families.ts';
import { formatFieldPath } from '../../../src/ojai/field-path.ts';
import { CREATE_ORDERS, tablePath } from '../shared/params.ts';

const familyListing = new Listing<Family>(
  [
    { name: 'cfname', get: (family) => family.cfname },
    { name: 'maxversions', isNumeric: true, get: (family) => family.maxversions },
    { name: 'minversions', isNumeric: true, get: (family) => family.minversions },
    { name: 'ttl', isNumeric: true, get: (family) => family.ttl || FOREVER },
    { name: 'inmemory', get: (family) => family.inmemory },
    { name: 'compression', get: (family) => family.compression },
    ...[...new Set([...FAMILY_ACES.json, ...FAMILY_ACES.binary])].map(
      (name): Field<Family> => ({ name, get: (family) => family[name] }),
    ),
    { name: 'securitypolicy', get: (family) => family.tags?.join() || undefined },
    { name: 'jsonfamilypath', get: (family) => formatFieldPath(family.path) || undefined },
  ],
  ['cfname', 'jsonfamilypath', 'readperm', 'writeperm', 'maxversions', 'ttl'],
);

export const familyList = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'cf', 'list'],
  summary: "List a table's column families",
  readOnly: true,
  params: { path: tablePath, cfname: param(text('name'), 'Only this family'), ...familyListing.listParams },
  examples: [[CREATE_ORDERS, 'table cf list -path /apps/orders -json']],
  run(args, { cluster }) {
    const table = cluster.tables.require(args.path);
    const { definition } = table.describe('DB_CFSCAN');
    return familyListing.show(
      args.cfname === undefined ? definition.families : [requireFamily(table, definition, args.cfname)],
      args,
    );
  },
});
