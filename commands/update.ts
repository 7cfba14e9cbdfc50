import { defineCommand, param } from '../src/core/command.ts';
import { IMPORT_SAMPLE, tableParam } from './shared/dbshell/params.ts';
import { needsIdOrCondition, oneOrMany, reportMany, reportOne } from './shared/dbshell/write.ts';
import { mutation } from './shared/ojai-types.ts';

export const update = defineCommand({
  dialect: 'dbshell',
  words: ['update'],
  summary: 'Change one document, or all that meet a condition',
  details: 'Every change is made, or none is. With --id alone, an unknown id is created.',
  params: {
    table: tableParam,
    ...oneOrMany,
    mutation: param(mutation, 'The changes: $set, $put, $append, $increment, $decrement, $merge, $delete', {
      required: true,
      aliases: ['m'],
    }),
  },
  examples: [
    [
      IMPORT_SAMPLE,
      `update /apps/customers --id c001 --mutation '{"$increment":{"age":1},"$append":{"tags":["vip"]}}'`,
    ],
    [IMPORT_SAMPLE, `update /apps/customers --where '{"$gt":{"age":65}}' --mutation '{"$set":{"senior":true}}'`],
  ],
  usesStore: true,
  async run({ table, id, where, mutation: changes }, { store }) {
    if (id !== undefined) return reportOne(await store.update(table, id, changes, where), id, 'updated');
    if (where === undefined) throw needsIdOrCondition();
    return reportMany(await store.updateWhere(table, where, changes), 'updated');
  },
});
