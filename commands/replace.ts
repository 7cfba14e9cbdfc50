import { defineCommand, param } from '../src/core/command.ts';
import { IMPORT_SAMPLE, tableParam } from './shared/dbshell/params.ts';
import { onlyIf, reportOne, valueParam, withId } from './shared/dbshell/write.ts';
import { id } from './shared/ojai-types.ts';

const UNMET_DETAILS = 'If the condition is not met, nothing changes and the command fails.';

export const replace = defineCommand({
  dialect: 'dbshell',
  words: ['replace'],
  summary: 'Replace a document, or insert it if its _id is new',
  details: UNMET_DETAILS,
  params: {
    table: tableParam,
    id: param(id, 'The _id of the document', { required: true }),
    value: valueParam,
    where: onlyIf,
  },
  examples: [[IMPORT_SAMPLE, `replace /apps/customers --id c001 --value '{"name":"Closed account"}'`]],
  usesStore: true,
  async run(args, { store }) {
    return reportOne(await store.replace(args.table, withId(args.value, args.id), args.where), args.id, 'replaced');
  },
});
