import { filterEach, mapEach, sliceOf } from '../src/base/iterate.ts';
import { defineCommand, param } from '../src/core/command.ts';
import { boolean, choice, integer, text } from '../src/core/param-types.ts';
import { pathsOf } from '../src/datasets/documents/indexes/definition.ts';
import { listIndexes } from '../src/datasets/documents/indexes/manage.ts';
import { pathsTested } from '../src/datasets/documents/query/clauses.ts';
import { holds } from '../src/ojai/condition.ts';
import { readCondition } from '../src/ojai/condition-reader.ts';
import { formatFieldPath } from '../src/ojai/field-path.ts';
import { writeStoredJson } from '../src/ojai/json-writer.ts';
import { project } from '../src/ojai/projection.ts';
import { ADD_INDEX } from './shared/dbshell/index-line.ts';
import {
  fieldsParam,
  IMPORT_SAMPLE,
  printParams,
  showDocuments,
  tableParam,
  whereParam,
} from './shared/dbshell/params.ts';

export const indexScan = defineCommand({
  dialect: 'dbshell',
  words: ['indexscan'],
  summary: 'Print the rows of a secondary index, in its order',
  details:
    'A row has _id, the indexed fields and the included ones. An index on the elements of an array has a row for each.',
  params: {
    table: tableParam,
    indexname: param(text('name', 'index'), 'The name of the index', { required: true, aliases: ['index'] }),
    where: { ...whereParam, help: 'Only rows that meet this condition' },
    fields: fieldsParam,
    limit: param(integer(0), 'Stop after this many rows'),
    mode: param(choice('err'), 'Print the documents that have no key, with the reason', {
      conflicts: ['decodeindexedfields'],
    }),
    decodeindexedfields: param(boolean, 'Show indexed maps and arrays too'),
    ...printParams,
  },
  examples: [[IMPORT_SAMPLE, ADD_INDEX, 'indexscan /apps/customers --indexname by_city --limit 5']],
  run(args, { cluster, session }) {
    const { fields, limit = Number.POSITIVE_INFINITY } = args;
    const where = args.where === undefined ? undefined : readCondition(args.where);
    const shows = args.mode ? 'errors' : args.decodeindexedfields ? 'decoded rows' : 'rows';
    const reader = cluster.documents(args.table);
    const rows = reader.scanIndex(args.indexname, shows);
    const held = [
      ['_id'],
      ...listIndexes(reader.table)
        .filter(({ name }) => name === args.indexname)
        .flatMap(pathsOf),
    ];
    const lacking = where && !args.mode && pathsTested(where).find(([top]) => !held.some((path) => path[0] === top));
    if (lacking && held.length > 1)
      cluster.caller.warn(`the rows of this index have no ${formatFieldPath(lacking)}; find tests whole documents`);
    const chosen = sliceOf(where ? filterEach(rows, (row) => holds(where, row)) : rows, 0, limit);
    return showDocuments(
      mapEach(chosen, (row) => writeStoredJson(fields ? project(row, fields) : row, true)),
      args,
      session,
    );
  },
});
