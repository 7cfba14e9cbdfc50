import { defineCommand } from '../src/core/command.ts';
import { IMPORT_SAMPLE, tableParam } from './shared/dbshell/params.ts';
import { needsIdOrCondition, oneOrMany, reportMany, reportOne } from './shared/dbshell/write.ts';
import { expressionOf } from './shared/remote/documents.ts';

export const deleteDocuments = defineCommand({
  dialect: 'dbshell',
  words: ['delete'],
  summary: 'Delete one document, or all that meet a condition',
  params: { table: tableParam, ...oneOrMany },
  examples: [
    [IMPORT_SAMPLE, 'delete /apps/customers --id c001'],
    [IMPORT_SAMPLE, `delete /apps/customers --where '{"$eq":{"active":false}}'`],
  ],
  run({ table, id: documentId, where }, { cluster }) {
    const documents = cluster.documents(table);
    if (documentId !== undefined) return reportOne(documents.delete(documentId, where), documentId, 'deleted');
    if (!where) throw needsIdOrCondition();
    return reportMany(documents.deleteWhere(where), 'deleted');
  },
  async runRemote({ table, id: documentId }, context) {
    const { gateway } = context.remote;
    const where = expressionOf(context, 'where');
    if (documentId !== undefined)
      return reportOne(await gateway.delete(table, documentId, where), documentId, 'deleted');
    if (!where) throw needsIdOrCondition();
    return reportMany(await gateway.deleteWhere(table, where), 'deleted');
  },
});
