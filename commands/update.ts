import { defineCommand, param } from '../src/core/command.ts';
import { IMPORT_SAMPLE, tableParam } from './shared/dbshell/params.ts';
import { needsIdOrCondition, oneOrMany, reportMany, reportOne } from './shared/dbshell/write.ts';
import { mutation } from './shared/ojai-types.ts';
import { expressionOf } from './shared/remote/documents.ts';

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
  run({ table, id: documentId, where, mutation: changes }, { cluster }) {
    const documents = cluster.documents(table);
    if (documentId !== undefined) return reportOne(documents.update(documentId, changes, where), documentId, 'updated');
    if (!where) throw needsIdOrCondition();
    return reportMany(documents.updateWhere(where, changes), 'updated');
  },
  async runRemote({ table, id: documentId }, context) {
    const { gateway } = context.remote;
    const [where, changes = ''] = [expressionOf(context, 'where'), expressionOf(context, 'mutation')];
    if (documentId !== undefined)
      return reportOne(await gateway.update(table, documentId, changes, where), documentId, 'updated');
    if (!where) throw needsIdOrCondition();
    return reportMany(await gateway.updateWhere(table, where, changes), 'updated');
  },
});
