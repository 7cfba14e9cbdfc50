import { Errno, MaprError } from '../../src/base/errors.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { path } from '../../src/core/param-types.ts';
import { DEFAULT_TABLES, SAMPLED_DOCUMENTS, sampleTables } from '../../src/query/graphql/inference/sample.ts';
import { writeSdl } from '../../src/query/graphql/inference/write-sdl.ts';

export const graphqlSchema = defineCommand({
  dialect: 'maprlite',
  words: ['graphql', 'schema'],
  summary: 'Print the GraphQL schema that JSON tables suggest',
  details: `It looks at the first ${SAMPLED_DOCUMENTS} documents of each table. Edit the result, and give it to "serve --graphql".`,
  params: {
    tables: param(path, `Tables, directories or patterns; ${DEFAULT_TABLES} by default`, {
      operand: 'or-flag',
      many: true,
    }),
  },
  examples: [['create /apps/albums', 'insert /apps/albums --value \'{"_id":"a1","name":"Suites"}\'', 'graphql schema']],
  run({ tables = DEFAULT_TABLES }, { cluster }) {
    const samples = tables.flatMap((pattern) => {
      const found = sampleTables(cluster, [pattern]);
      if (found.length > 0) return found;
      throw new MaprError(Errno.notFound, 'there is no JSON table that you may read', {
        place: pattern,
        hint: 'name a table, a directory that holds some, or a pattern',
      });
    });
    const sdl = writeSdl([...new Map(samples.map((sample) => [sample.path, sample])).values()]);
    return { kind: 'text', lines: sdl.trimEnd().split('\n'), rows: [{ sdl }] };
  },
});
