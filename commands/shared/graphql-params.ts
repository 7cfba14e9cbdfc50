// The flags that give "serve" its GraphQL schema.
import { Errno, invalid, MaprError } from '../../src/base/errors.ts';
import { type Args, param } from '../../src/core/command.ts';
import { hostPath, path } from '../../src/core/param-types.ts';
import type { SchemaSource } from '../../src/core/serving.ts';
import { decodeText } from '../../src/formats/text-decoding.ts';
import { DEFAULT_TABLES } from '../../src/query/graphql/inference/sample.ts';
import { hostFileSource } from '../../src/services/transfer/sources.ts';
import { encodingParam } from './encoding.ts';

const LONGEST_SDL = 1 << 20;

/** Those of `serve`. */
export const graphqlParams = {
  graphql: param(hostPath, 'An SDL file that maps GraphQL types to tables', { conflicts: ['graphql-tables'] }),
  encoding: encodingParam,
  'graphql-tables': param(
    path,
    `Infer the GraphQL schema from these tables, directories or patterns; ${DEFAULT_TABLES} by default`,
    { many: true },
  ),
};

export async function schemaSourceOf(args: Args<typeof graphqlParams>): Promise<SchemaSource | undefined> {
  const { graphql: name, 'graphql-tables': tables, encoding } = args;
  if (encoding && name === undefined) throw invalid('--encoding needs --graphql', 'it is the encoding of that file');
  if (name === undefined) return tables && { tables };
  let text = '';
  for await (const chunk of decodeText(hostFileSource(name).read(), { name, encoding })) {
    text += chunk;
    if (text.length <= LONGEST_SDL) continue;
    throw new MaprError(Errno.tooBig, 'the schema is larger than the limit of 1 MB', {
      place: name,
      hint: 'check that this is the SDL file',
    });
  }
  return { sdl: { name, text } };
}
