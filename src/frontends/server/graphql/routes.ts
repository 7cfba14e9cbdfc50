// The HTTP routes of the GraphQL API.
import type { FastifyInstance } from 'fastify';
import { failureBody } from '../../../query/graphql/failures.ts';
import { DEFAULT_TABLES } from '../../../query/graphql/inference/sample.ts';
import { sendFailure } from '../http/failures.ts';
import { bodyToMove, JSON_TYPE, loginOf, targetOf, untilGone } from '../http/request.ts';
import type { ServerParts } from '../parts.ts';

/** The listener only carries a request to a thread, which does the rest. */
export function addGraphqlRoutes(app: FastifyInstance, parts: ServerParts): void {
  const source = parts.settings.graphql ?? { tables: DEFAULT_TABLES };
  app.route({
    method: ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'],
    url: '/graphql',
    exposeHeadRoute: false,
    config: { protocol: 'graphql' },
    errorHandler: (error, _, reply) => sendFailure(error, reply, parts, failureBody),
    async handler(request, reply) {
      const { method, headers: given } = request;
      const asked = {
        source,
        method,
        search: targetOf(request).query.toString(),
        headers: { accept: given.accept, 'content-type': given['content-type'] },
        body: bodyToMove(request),
      };
      const { status, headers, body } = await parts.pool.call(
        'answerGraphql',
        loginOf(request),
        asked,
        untilGone(reply),
      );
      request.wasRefused = body?.startsWith('{"errors"') ?? false;
      return reply
        .code(status)
        .headers({ 'content-type': JSON_TYPE, ...headers, 'cache-control': 'no-store' })
        .send(body);
    },
  });
}
