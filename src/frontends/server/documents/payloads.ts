// Decodes what the gateway's clients send, over REST and gRPC alike, and names the gateway's failures.

import { Errno, hasId, invalid, MaprError } from '../../../base/errors.ts';
import { quote } from '../../../base/text.ts';
import type { Cluster } from '../../../cluster/cluster.ts';
import type { Documents } from '../../../datasets/documents/documents.ts';
import type { Condition } from '../../../ojai/condition.ts';
import { readCondition } from '../../../ojai/condition-reader.ts';
import { asDocument, describeId, rowKey } from '../../../ojai/document.ts';
import { parseExpression } from '../../../ojai/expression.ts';
import { JsonReader, parseJson } from '../../../ojai/json-reader.ts';
import type { Mutation } from '../../../ojai/mutation.ts';
import { readMutation } from '../../../ojai/mutation-reader.ts';
import { exactNumber } from '../../../ojai/numbers.ts';
import { type Query, readQuery } from '../../../ojai/query.ts';
import { isMap, type Value } from '../../../ojai/value.ts';
import { resolvePath } from '../../../storage/files/paths.ts';

/** A reason names one of the gateway's error codes, in `details.reason`, where an errno says too little. */
export type Reason =
  | 'TABLE_NOT_FOUND'
  | 'PATH_NOT_FOUND'
  | 'CLUSTER_NOT_FOUND'
  | 'TABLE_ALREADY_EXISTS'
  | 'DOCUMENT_ALREADY_EXISTS'
  | 'DOCUMENT_NOT_FOUND'
  | 'CONDITION_NOT_MET'
  | 'DECODING_ERROR'
  | 'ENCODING_ERROR'
  | 'UNKNOWN_PAYLOAD_ENCODING'
  | 'ILLEGAL_MUTATION';

/** A client sees no warning, so a whole number that a DOUBLE would round becomes a LONG. */
const EXACT = { onInexact: exactNumber };

export function because(reason: Reason, error: MaprError): MaprError {
  return error.with({ reason });
}

export function noSuchDocument(id: Value): MaprError {
  return because('DOCUMENT_NOT_FOUND', new MaprError(Errno.notFound, `No such document: ${describeId(id)}`));
}

export function unmet(id: Value): MaprError {
  const message = `the condition is not met by the document ${describeId(id)}, or there is none`;
  return because('CONDITION_NOT_MET', new MaprError(Errno.cancelled, message));
}

/** Names the payload in which a fault lies. */
export function decoding<T>(place: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof MaprError ? because('DECODING_ERROR', error.within(place)) : error;
  }
}

export function decodeValue(json: string): Value {
  return decoding('document', () => parseJson(json, EXACT));
}

/** Yields the elements of a JSON array one at a time, to save memory. The result is undefined for other text. */
export function decodeElements(json: string): Iterable<Value> | undefined {
  const reader = new JsonReader(json, EXACT);
  const take = (char: string): boolean => reader.take(char.charCodeAt(0));
  function* elements(): Generator<Value> {
    for (let number = 1; !take(']'); number++) {
      yield decoding(`document ${number}`, () => {
        if (number > 1 && !take(',')) throw reader.unexpected('"," or "]"');
        return reader.readValue();
      });
    }
    if (reader.peek() !== -1)
      throw because('DECODING_ERROR', reader.unexpected('the end of the JSON').within('document'));
  }
  return take('[') ? elements() : undefined;
}

/** Reads the `_id` of a document, which needs no other field. */
export function decodeKey(json: string): { id: Value; key: Buffer } {
  return decoding('key', () => {
    const id = asDocument(parseJson(json)).get('_id');
    return { key: rowKey(id), id: id ?? null };
  });
}

/** A condition may stand inside `$condition` or `$where`. An absent one and `{}` both mean no condition. */
export function decodeCondition(json: string | undefined): Condition | undefined {
  if (!json) return undefined;
  return decoding('condition', () => {
    const whole = parseExpression(json, EXACT);
    const bare = (isMap(whole) && whole.size === 1 && (whole.get('$condition') ?? whole.get('$where'))) || whole;
    return isMap(bare) && bare.size === 0 ? undefined : readCondition(bare);
  });
}

export function decodeMutation(json: string): Mutation {
  return decoding('mutation', () => readMutation(parseExpression(json, EXACT)));
}

export function decodeQuery(json: string | undefined): Query {
  return json ? decoding('query', () => readQuery(parseExpression(json, EXACT))) : {};
}

/** Returns the absolute path. A relative one starts at the root, since a client has no working directory. */
export function decodePath({ clusters }: Cluster, typed: string): string {
  if (typed === '') throw invalid('the path of the table is empty', 'write it as %2Fapps%2Forders');
  const path = resolvePath(typed, '/');
  const named = /^\/mapr\/([^/]+)/.exec(path)?.[1];
  if (named === undefined || clusters.has(named)) return path;
  throw because('CLUSTER_NOT_FOUND', new MaprError(Errno.notFound, `No such cluster: ${quote(named)}`));
}

export function documentsAt(cluster: Cluster, typed: string): Documents {
  const path = decodePath(cluster, typed);
  try {
    return cluster.documents(path);
  } catch (error) {
    throw hasId(error, Errno.notFound) ? because('TABLE_NOT_FOUND', error) : error;
  }
}
