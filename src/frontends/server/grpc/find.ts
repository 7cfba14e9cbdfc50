import { once } from 'node:events';
import { Metadata, type ServerWritableStream, status } from '@grpc/grpc-js';
import { quote } from '../../../base/text.ts';
import type { Login } from '../auth/logins.ts';
import { type ServerParts, STALLED_MS } from '../parts.ts';
import {
  IN_JSON,
  pathOf,
  type Request,
  type RpcError,
  requireJson,
  rpcErrorOf,
  SUCCESS,
  sendable,
} from './messages.ts';

export type FindCall = ServerWritableStream<Request, object>;

/** The library under the official Node client, which sees a failure of Find only in the call's status. */
const NATIVE_NODE = /(^| )grpc-node\//;

function endWithStatus(call: FindCall, name: 'ABORTED' | 'UNKNOWN', details: string): void {
  call.emit('error', { code: status[name], details });
}

/** Sends documents as fast as the client takes them. It returns whether the server's limit has left some out. */
async function send(call: FindCall, login: Login, parts: ServerParts, over: AbortController): Promise<boolean> {
  const { request } = call;
  requireJson(request);
  const { jsonQuery: query, includeQueryPlan: wantsPlan } = request;
  const find = { path: pathOf(request), query, wantsPlan, most: parts.settings.resultLimit ?? 0 };
  const write = (type: string, jsonResponse: string): boolean =>
    call.write({ ...SUCCESS, ...IN_JSON, type, jsonResponse });
  let isCut = false;
  for await (const found of parts.pool.stream('findDocuments', login, find, over.signal)) {
    if ('plan' in found) write('QUERY_PLAN', found.plan);
    else if ('isCut' in found) isCut = true;
    else {
      for (const json of found.documents) {
        if (write('RESULT_DOCUMENT', sendable(json, parts))) continue;
        const stalled = setTimeout(() => over.abort(), STALLED_MS);
        await once(call, 'drain', { signal: over.signal }).finally(() => clearTimeout(stalled));
      }
    }
  }
  return isCut;
}

/** Answers a call of Find, and returns how it went. */
export async function find(call: FindCall, login: Login, parts: ServerParts): Promise<RpcError> {
  const over = new AbortController();
  // A deadline that passes cancels the call too.
  call.once('cancelled', () => over.abort());
  try {
    const trailers = new Metadata();
    if (await send(call, login, parts, over)) {
      trailers.set('maprlite-truncated', 'true');
      // The vendor's clients do not show the trailer.
      parts.log(`--result-limit has cut short a Find on ${quote(pathOf(call.request))}`);
    }
    call.end(trailers);
    return SUCCESS.error;
  } catch (thrown) {
    if (over.signal.aborted || call.cancelled) {
      if (!call.cancelled) endWithStatus(call, 'ABORTED', `the client took nothing for ${STALLED_MS / 1000} s`);
      return { errCode: 'CANCELLED' };
    }
    const error = rpcErrorOf(thrown, parts);
    if (NATIVE_NODE.test(String(call.metadata.get('user-agent')[0]))) {
      endWithStatus(call, 'UNKNOWN', `${error.errCode}: ${error.errorMessage}`.toWellFormed());
    } else {
      call.write({ error, ...IN_JSON });
      call.end();
    }
    return error;
  }
}
