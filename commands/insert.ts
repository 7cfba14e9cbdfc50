import { defineCommand, param } from '../src/core/command.ts';
import { tableParam } from './shared/dbshell/params.ts';
import { onlyIf, reportOne, valueParam, withId } from './shared/dbshell/write.ts';
import { id } from './shared/ojai-types.ts';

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
  usesStore: true,
  async run(args, { store }) {
    const value = withId(args.value, args.id);
    return reportOne(await store.insertOrReplace(args.table, value, args.where), value.get('_id'), 'inserted');
  },
});
