import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { FastifyInstance } from 'fastify';
import type { Login } from '../auth/logins.ts';
import { SMALL_REQUEST_BYTES } from '../intake.ts';
import { type ServerParts, STALLED_MS } from '../parts.ts';
import { asMaprError, failureHead, gatewayFailure } from './failures.ts';
import { requireOwnOrigin } from './origin.ts';
import { JSON_TYPE, logIn, outcomeOf } from './request.ts';

/** A GET of the gateway that is so cheap that Fastify's routing and hooks would be much of its cost. */
export interface DirectRoute {
  matches(url: string): boolean;
  /** Resolves to JSON. */
  answer(request: IncomingMessage, login: Login, parts: ServerParts): Promise<string>;
}

function send(response: ServerResponse, status: number, json: string, headers?: OutgoingHttpHeaders): void {
  if (json.length > SMALL_REQUEST_BYTES) response.setTimeout(STALLED_MS);
  response.writeHead(status, { 'content-type': JSON_TYPE, 'content-length': Buffer.byteLength(json), ...headers });
  response.end(json);
}

/** Takes the route's requests before Fastify sees them, with the checks that the listener's hook makes of the others. */
export function answerDirectly(
  app: FastifyInstance,
  parts: ServerParts,
  route: DirectRoute,
  checksHost: boolean,
): void {
  const answer = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const began = performance.now();
    try {
      requireOwnOrigin(request.headers, checksHost);
      const login = logIn(request, parts);
      send(response, 200, await route.answer(request, login instanceof Promise ? await login : login, parts));
    } catch (thrown) {
      const error = asMaprError(thrown, parts);
      const { status, headers } = failureHead(error, request.headers, parts);
      send(response, status, gatewayFailure(error), headers);
    }
    parts.counters.count('rest', outcomeOf(response.statusCode), began);
  };
  const { server } = app;
  server.removeAllListeners('request').on('request', (request, response) => {
    // A server that is stopping leaves it to Fastify to turn requests away.
    if (request.method === 'GET' && server.listening && route.matches(request.url ?? ''))
      void answer(request, response);
    else app.routing(request, response);
  });
}
