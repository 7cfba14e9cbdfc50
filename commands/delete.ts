import { defineCommand } from '../src/core/command.ts';
import { IMPORT_SAMPLE, tableParam } from './shared/dbshell/params.ts';
import { needsIdOrCondition, oneOrMany, reportMany, reportOne } from './shared/dbshell/write.ts';

export const deleteDocuments = defineCommand({
  dialect: 'dbshell',
  words: ['delete'],
  summary: 'Delete one document, or all that meet a condition',
  params: { table: tableParam, ...oneOrMany },
  examples: [
    [IMPORT_SAMPLE, 'delete /apps/customers --id c001'],
    [IMPORT_SAMPLE, `delete /apps/customers --where '{"$eq":{"active":false}}'`],
  ],
  usesStore: true,
  async run({ table, id, where }, { store }) {
    if (id !== undefined) return reportOne(await store.delete(table, id, where), id, 'deleted');
    if (where === undefined) throw needsIdOrCondition();
    return reportMany(await store.deleteWhere(table, where), 'deleted');
  },
});
