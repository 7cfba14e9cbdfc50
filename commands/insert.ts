import { defineCommand, param } from '../src/core/command.ts';
import { encodeDocument } from '../src/ojai/document.ts';
import { tableParam } from './shared/dbshell/params.ts';
import { onlyIf, reportOne, valueParam, withId } from './shared/dbshell/write.ts';
import { id } from './shared/ojai-types.ts';
import { expressionOf } from './shared/remote/documents.ts';

const UNMET_DETAILS = 'If the condition is not met, nothing changes and the command fails.';

export const insert = defineCommand({
  dialect: 'dbshell',
  words: ['insert'],
  summary: 'Insert a document, or wholly replace the one that has its _id',
  details: `With --where '{"$notexists":"_id"}' it inserts only a new id. ${UNMET_DETAILS}`,
  params: { table: tableParam, id: param(id, 'Its _id, if the document has none'), value: valueParam, where: onlyIf },
  examples: [
    ['create /apps/staff', `insert /apps/staff --value '{"_id":"u1","name":"Ada","hired":{"$dateDay":"2021-03-09"}}'`],
  ],
  run(args, { cluster }) {
    const value = withId(args.value, args.id);
    return reportOne(cluster.documents(args.table).insert(value, args.where), value.get('_id'), 'inserted');
  },
  async runRemote(args, context) {
    const value = withId(args.value, args.id);
    const { json } = encodeDocument(value, true);
    const wasMet = await context.remote.gateway.insert(args.table, json, expressionOf(context, 'where'));
    return reportOne(wasMet, value.get('_id'), 'inserted');
  },
});
