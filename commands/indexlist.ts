import { defineCommand } from '../src/core/command.ts';
import type { IndexDefinition, IndexedField } from '../src/datasets/documents/indexes/definition.ts';
import { type FieldPath, formatFieldPath } from '../src/ojai/field-path.ts';
import { ADD_INDEX } from './shared/dbshell/index-line.ts';
import { IMPORT_SAMPLE, printParams, showDocuments, tableParam } from './shared/dbshell/params.ts';

function describeIndex(table: string, fid: string, { name, fields, included, partitions }: IndexDefinition): string {
  const describe = (path: FieldPath, at: number, field?: IndexedField): object => ({
    sortOrder: field ? (field.descending ? 'Desc' : 'Asc') : 'None',
    fieldPathStr: formatFieldPath(path),
    onMTime: false,
    functional: field?.cast !== undefined,
    functionName: field?.cast ? `CAST_${field.cast.toUpperCase()}` : null,
    fieldPathIdx: { $numberLong: at + 1 },
  });
  return JSON.stringify({
    indexedFields: fields.map((field, at) => describe(field.path, at, field)),
    includedFields: included.map((path, at) => describe(path, fields.length + at)),
    hashed: partitions > 0,
    fullIndex: true,
    numHashPartitions: { $numberLong: partitions },
    unique: false,
    external: false,
    disabled: false,
    primaryTablePath: table,
    indexFid: fid,
    indexName: name,
    system: 'maprdb',
    cluster: null,
    connectionString: null,
    missingAndNullOrdering: 'MissingAndNullLast',
  });
}

export const indexList = defineCommand({
  dialect: 'dbshell',
  words: ['indexlist'],
  summary: 'List the secondary indexes of a table',
  params: { table: tableParam, ...printParams },
  examples: [[IMPORT_SAMPLE, ADD_INDEX, 'indexlist /apps/customers --pretty']],
  usesStore: true,
  async run(args, { store, session }) {
    const indexes = await store.listIndexes(args.table);
    return showDocuments(
      indexes.map((index) => describeIndex(index.table, index.fid, index)),
      args,
      session,
    );
  },
});
