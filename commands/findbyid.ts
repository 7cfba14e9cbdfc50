import { defineCommand, param } from '../src/core/command.ts';
import { fieldsParam, IMPORT_SAMPLE, printParams, whereParam } from './shared/dbshell/params.ts';
import { showMatches, tablesParam } from './shared/dbshell/read.ts';
import { id } from './shared/ojai-types.ts';

export const findById = defineCommand({
  dialect: 'dbshell',
  words: ['findbyid'],
  summary: 'Print the document that has an _id',
  params: {
    table: tablesParam,
    id: param(id, 'The _id of the document', { required: true }),
    where: whereParam,
    fields: fieldsParam,
    ...printParams,
  },
  examples: [[IMPORT_SAMPLE, 'findbyid /apps/customers --id c001 --pretty']],
  usesStore: true,
  run: showMatches,
});
