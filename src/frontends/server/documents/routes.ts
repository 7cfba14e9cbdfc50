// Defines the routes of the Data Access Gateway's REST API.

import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { SERVE_DEFAULTS } from '../../../core/serving.ts';
import { parseId } from '../../../ojai/document.ts';
import { writeJson } from '../../../ojai/json-writer.ts';
import type { Login } from '../auth/logins.ts';
import { LoginRefusal } from '../auth/refusal.ts';
import { bodyToMove, decodePart, JSON_TYPE, loginOf, targetOf, untilGone } from '../http/request.ts';
import { sendChunks } from '../http/streaming.ts';
import { errorOf } from '../jobs/protocol.ts';
import type { ServerParts } from '../parts.ts';
import type { Found } from './jobs.ts';
import { type ParameterName, type Parameters, readParameters } from './parameters.ts';
import { noSuchDocument } from './payloads.ts';

const TABLES = '/api/v2/table/';
const READABLE = '/api/maprlite/readable/';
const DOCUMENT = '/document/';

type Method = 'GET' | 'PUT' | 'POST' | 'DELETE';

interface Place {
  readonly path: string;
  /** The id is written as in the URL's path. */
  readonly id: string;
  readonly key: string;
}

interface Call extends Place, Pick<ServerParts, 'settings' | 'pool' | 'log'> {
  readonly request: FastifyRequest;
  readonly reply: FastifyReply;
  readonly login: Login;
}

interface Route {
  readonly takes: readonly ParameterName[];
  /** The result becomes the body of the answer. */
  run(call: Call, parameters: Parameters): Promise<unknown>;
}

async function* asDocumentStream(found: AsyncIterable<Found>): AsyncGenerator<string> {
  let [before, after] = ['{"DocumentStream":[', ''];
  for await (const part of found) {
    if ('plan' in part) after += `,${part.plan.slice(1, -1)}`;
    else if ('isCut' in part) after += ',"truncated":true';
    else {
      yield before + part.documents.join();
      before = ',';
    }
  }
  yield `${before === ',' ? '' : before}]${after}}`;
}

const OF_TABLE: Record<Method, Route> = {
  PUT: {
    takes: [],
    async run({ pool, login, path, reply }) {
      await pool.call('createTable', login, { path });
      reply.code(201);
    },
  },
  DELETE: { takes: [], run: ({ pool, login, path }) => pool.call('deleteTable', login, { path }) },
  POST: {
    takes: ['mode', 'fieldAsKey'],
    run: ({ pool, login, path, request }, { mode = 'insertOrReplace', fieldAsKey }) =>
      pool.write('putDocuments', login, { path, json: bodyToMove(request), mode, fieldAsKey }, path),
  },
  GET: {
    takes: ['condition', 'fields', 'fromId', 'toId', 'limit', 'offset', 'orderBy', 'query', 'getPlan', 'withTags'],
    run({ pool, login, path, reply, settings, log }, { fields, getPlan, ...others }) {
      const gone = untilGone(reply);
      const find = {
        ...others,
        path,
        fields: fields ? [fields] : undefined,
        wantsPlan: getPlan,
        most: settings.resultLimit ?? SERVE_DEFAULTS.resultLimit,
      };
      return sendChunks(reply, asDocumentStream(pool.stream('findDocuments', login, find, gone)), gone, log);
    },
  },
};

const OF_DOCUMENT: Record<Method, Route> = {
  GET: {
    takes: ['condition', 'fields', 'withTags'],
    async run({ pool, login, path, id, key }, { fields, ...others }) {
      const asked = { path, key, ...others, ...(fields && { fields: [fields] }) };
      const found = await pool.gather('getDocuments', login, asked, path);
      if (typeof found === 'string') return found;
      throw found ? errorOf(found) : noSuchDocument(parseId(id));
    },
  },
  PUT: {
    takes: ['mode', 'condition'],
    run: ({ pool, login, path, key, request }, { mode = 'insertOrReplace', condition }) =>
      pool.write('putDocuments', login, { path, key, json: bodyToMove(request), mode, condition }, path),
  },
  POST: {
    takes: ['condition'],
    run: ({ pool, login, path, key, request }, { condition }) =>
      pool.write('updateDocument', login, { path, key, mutation: bodyToMove(request), condition }, path),
  },
  DELETE: {
    takes: ['condition'],
    run: ({ pool, login, path, key }, { condition }) =>
      pool.write('deleteDocument', login, { path, key, condition }, path),
  },
};

function placeOf(whole: string): Place {
  const at = whole.indexOf(DOCUMENT, TABLES.length);
  const path = decodePart(whole.slice(TABLES.length, at < 0 ? undefined : at));
  const id = at < 0 ? '' : decodePart(whole.slice(at + DOCUMENT.length));
  return { path, id, key: `{"_id":${writeJson(parseId(id))}}` };
}

async function answer(parts: ServerParts, request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
  const { path: whole, query } = targetOf(request);
  const { takes, run } = (whole.includes(DOCUMENT, TABLES.length) ? OF_DOCUMENT : OF_TABLE)[request.method as Method];
  const { settings, pool, log } = parts;
  const call = { settings, pool, log, request, reply, login: loginOf(request), ...placeOf(whole) };
  const body = await run(call, readParameters(query, takes));
  if (reply.sent) return reply;
  return body === undefined ? reply.send() : reply.type(JSON_TYPE).send(body);
}

export function addDocumentRoutes(app: FastifyInstance, parts: ServerParts): void {
  const config = { protocol: 'rest' } as const;
  app.route({
    method: ['GET', 'PUT', 'POST', 'DELETE'],
    url: `${TABLES}*`,
    exposeHeadRoute: false,
    config,
    handler: (request, reply) => answer(parts, request, reply),
  });

  app.get(`${READABLE}*`, { config, exposeHeadRoute: false }, async (request, reply) => {
    const { path, query } = targetOf(request);
    const { fields } = readParameters(query, ['fields']);
    const asked = { path: decodePart(path.slice(READABLE.length)), fields: fields ? [fields] : undefined };
    await parts.pool.call('requireReadable', loginOf(request), asked);
    return reply.send({ readable: true });
  });

  app.post('/auth/v2/token', { config }, async (request, reply) => {
    // Only a password gets a new token, or a stolen token could be renewed for ever.
    if (!/^basic /i.test(request.headers.authorization ?? ''))
      throw new LoginRefusal('missing', 'a token is given only for a password', 'send Basic credentials');
    return reply.header('cache-control', 'no-store').send({ token: parts.logins.tokenFor(loginOf(request)) });
  });
}
