import { editFamily, requireFamily } from '../../../src/datasets/table/families.ts';
import { ifRefused } from '../../../src/storage/files/auditing.ts';
import { familyParams, tagCommands } from '../shared/policy-tags.ts';

const ON_FAMILY = '-path /apps/orders -cfname default';

export const [familyTagAdd, familyTagSet, familyTagRemove] = tagCommands({
  words: ['table', 'cf'],
  noun: 'a column family',
  params: familyParams,
  example: ON_FAMILY,
  change({ path, cfname }, { tables }, change) {
    const table = tables.require(path);
    ifRefused(table.audit('DB_CFMODIFY'), () =>
      table.write((_, { definition }) =>
        editFamily(table, cfname, { tags: change(requireFamily(table, definition, cfname).tags ?? []) }),
      ),
    );
  },
});
