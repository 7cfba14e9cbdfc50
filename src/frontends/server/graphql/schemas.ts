import type { GraphQLSchema } from 'graphql';
import type { Cluster } from '../../../cluster/cluster.ts';
import type { SchemaSource } from '../../../core/serving.ts';
import { sampleTables } from '../../../query/graphql/inference/sample.ts';
import { writeSdl } from '../../../query/graphql/inference/write-sdl.ts';
import { NO_TYPES, readModel } from '../../../query/graphql/model/read-model.ts';
import { buildSchema } from '../../../query/graphql/schema/operations.ts';

interface Built {
  readonly text: string;
  readonly schema: GraphQLSchema;
  readonly goodUntil: number;
}

const SHORTEST_LIFE_MS = 5000;
/** A schema that was slow to infer lasts longer, so that a thread spends a twentieth of its time on it at most. */
const LIFE_PER_MS_SPENT = 20;
const MOST_SCHEMAS = 50;

/** Those of this thread. An inferred one belongs to one user, since it shows which fields they may read. */
const built = new Map<string, Built>();

function keyOf(source: SchemaSource, { caller }: Cluster): string {
  return 'sdl' in source ? source.sdl.name : JSON.stringify([caller.user, source.tables]);
}

/** The schema that the last request had, if it is recent. */
export function recentSchema(source: SchemaSource, cluster: Cluster): GraphQLSchema | undefined {
  const last = built.get(keyOf(source, cluster));
  return last && performance.now() < last.goodUntil ? last.schema : undefined;
}

/** The schema for the tables as they are now. */
export function presentSchema(source: SchemaSource, cluster: Cluster): GraphQLSchema {
  const [key, started] = [keyOf(source, cluster), performance.now()];
  const sdl =
    'sdl' in source
      ? source.sdl
      : { name: 'the inferred schema', text: writeSdl(sampleTables(cluster, source.tables)) };
  const life = Math.max(SHORTEST_LIFE_MS, (performance.now() - started) * LIFE_PER_MS_SPENT);
  const last = built.get(key);
  const schema = last?.text === sdl.text ? last.schema : buildSchema(sdl.text ? readModel(sdl) : NO_TYPES);
  if (!last && built.size >= MOST_SCHEMAS) built.clear();
  built.set(key, { text: sdl.text, schema, goodUntil: performance.now() + life });
  return schema;
}
