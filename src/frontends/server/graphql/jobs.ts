import type { ExecutionArgs, GraphQLError, GraphQLSchema } from 'graphql';
import type { RequestParams } from 'graphql-http';
import { Errno, invalid, MaprError } from '../../../base/errors.ts';
import type { Cluster } from '../../../cluster/cluster.ts';
import type { SchemaSource } from '../../../core/serving.ts';
import { MAX_VALUES } from '../../../ojai/limits.ts';
import { parseExactJson, writeExactJson } from '../../../query/graphql/exact-json.ts';
import { explained, failureBody, graphqlError } from '../../../query/graphql/failures.ts';
import { graphql } from '../../../query/graphql/library.ts';
import { parseWithinLimits } from '../../../query/graphql/limits.ts';
import { Reads } from '../../../query/graphql/reads.ts';
import type { JobContext } from '../jobs/job.ts';
import { textAt } from '../jobs/protocol.ts';
import { presentSchema, recentSchema } from './schemas.ts';

const graphqlHttp = (): typeof import('graphql-http') => require('graphql-http');

const MOST_ERRORS = 100;
/** A body of this length could pass the limit on values, which graphql-http does not know. */
const LONG_BODY = MAX_VALUES / 2;

/** GraphQL holds more copies of a document than the other protocols do, so a longer body could take over 600 MB. */
const MAX_BODY_BYTES = 16 * 2 ** 20;

/** graphql-http gives these statuses without a word. */
const REFUSALS: Readonly<Record<number, readonly [string, string]>> = {
  405: ['GraphQL takes only GET and POST', 'use POST'],
  406: ['the Accept header allows no JSON', 'accept application/graphql-response+json or application/json'],
  415: ['the body is not marked as JSON in UTF-8', 'send the header Content-Type: application/json'],
};

export interface GraphqlRequest {
  readonly source: SchemaSource;
  readonly method: string;
  /** What follows the `?` of the URL, percent-encoded. */
  readonly search: string;
  readonly headers: { readonly accept: string | undefined; readonly 'content-type': string | undefined };
  body: string | ArrayBuffer;
}

export interface GraphqlAnswer {
  readonly status: number;
  readonly headers: Readonly<Record<string, string | undefined>>;
  readonly body: string | undefined;
}

/** Reads the variables again where graphql-http has read them, since it rounds their numbers. */
function exactVariables(request: GraphqlRequest, { variables }: RequestParams): RequestParams['variables'] {
  const { method, search } = request;
  const body = textAt(request, 'body');
  if (method !== 'GET' && body.length > LONG_BODY) return variables;
  const params = method === 'GET' ? `{"variables":${new URLSearchParams(search).get('variables')}}` : body;
  return (parseExactJson(params) as RequestParams).variables;
}

function faultsOf({ schema, document, operationName, variableValues }: ExecutionArgs): readonly GraphQLError[] {
  const { validate, getOperationAST, getVariableValues } = graphql();
  const faults = validate(schema, document);
  if (faults.length > 0) return faults;
  const declared = getOperationAST(document, operationName)?.variableDefinitions ?? [];
  return getVariableValues(schema, declared, variableValues ?? {}, { maxErrors: MOST_ERRORS }).errors ?? [];
}

type Operation = Omit<ExecutionArgs, 'contextValue'>;

function prepare(
  request: GraphqlRequest,
  params: RequestParams,
  cluster: Cluster,
): Operation | readonly GraphQLError[] {
  const { document, introspects } = parseWithinLimits(params.query, params.variables ?? {});
  const variableValues = params.variables && exactVariables(request, params);
  const argsFor = (schema: GraphQLSchema): Operation => ({
    schema,
    document,
    variableValues,
    operationName: params.operationName,
  });
  // Only introspection and a refusal can show that a table or a field is new, or hidden now, so those look again.
  const recent = introspects ? undefined : recentSchema(request.source, cluster);
  if (recent && faultsOf(argsFor(recent)).length === 0) return argsFor(recent);
  const args = argsFor(presentSchema(request.source, cluster));
  const faults = faultsOf(args);
  return faults.length > 0 ? faults : args;
}

async function run(args: ExecutionArgs, cluster: Cluster): Promise<string> {
  const reads = new Reads(cluster);
  const { data = null, errors } = await graphql().execute({ ...args, contextValue: reads });
  const { refusal } = reads.budget;
  if (refusal) return writeExactJson({ errors: [{ ...refusal.toJSON(), path: undefined }], data: null });
  return writeExactJson({ errors: errors?.slice(0, MOST_ERRORS).map((error) => explained(error).toJSON()), data });
}

/** Returns a body for graphql-http. A long one is parsed here, within the limits and only once. */
function readBody(request: GraphqlRequest): string | Record<string, unknown> {
  if (Buffer.byteLength(request.body) > MAX_BODY_BYTES)
    throw new MaprError(Errno.tooBig, 'it is larger than the limit of 16 MB', {
      hint: 'send a larger document through the REST API or gRPC',
    });
  const text = textAt(request, 'body');
  const parsed = text.length > LONG_BODY && parseExactJson(text);
  return parsed && typeof parsed === 'object' ? (parsed as Record<string, unknown>) : text;
}

/** Answers one HTTP request, as the cluster's caller. */
export async function answerGraphql(request: GraphqlRequest, { cluster }: JobContext): Promise<GraphqlAnswer> {
  let given: ReturnType<typeof readBody>;
  try {
    given = readBody(request);
  } catch (error) {
    if (!(error instanceof MaprError)) throw error;
    return { status: error.id === Errno.tooBig ? 413 : 400, headers: {}, body: failureBody(error.within('the body')) };
  }
  let result: string | undefined;
  const handle = graphqlHttp().createHandler({
    onSubscribe(_, params) {
      try {
        return prepare(request, params, cluster);
      } catch (error) {
        if (error instanceof MaprError) return [graphqlError(error)];
        if (error instanceof graphql().GraphQLError) return [error];
        throw error;
      }
    },
    // graphql-http chooses the status and the headers, but its JSON could not hold a Long.
    async execute(args) {
      result = await run(args, cluster);
      return { data: null };
    },
  });
  const { method, search, headers } = request;
  const url = `?${search}`;
  const [body, init] = await handle({ method, url, headers, body: given, raw: undefined, context: undefined });
  const refusal = REFUSALS[init.status];
  const text = result ?? body ?? (refusal && failureBody(invalid(...refusal)));
  return { status: init.status, headers: init.headers ?? {}, body: text };
}
