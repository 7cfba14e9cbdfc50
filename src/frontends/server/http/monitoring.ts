// Adds the routes that monitoring tools poll.

import type { FastifyInstance } from 'fastify';
import type { ServerParts } from '../parts.ts';
import { loginOf } from './request.ts';

export function addMonitoringRoutes(app: FastifyInstance, { pool, counters, logins }: ServerParts): void {
  // The health check needs no login, so concurrent requests share one check, and none is told why it failed.
  let look: Promise<boolean> | undefined;
  app.get('/healthz', { config: { isOpen: true } }, async (_, reply) => {
    look ??= pool
      .call('checkHome', undefined, undefined)
      .then(
        () => true,
        () => false,
      )
      .finally(() => {
        look = undefined;
      });
    return (await look) ? { status: 'ok' } : reply.code(503).send({ status: 'the home does not open' });
  });

  app.get('/metrics', async (request, reply) => {
    const volumes = await pool.call('volumeMetrics', loginOf(request), undefined);
    const own = counters.lines({ failedLogins: logins.failures, ...pool.load });
    return reply.type('text/plain; version=0.0.4; charset=utf-8').send(`${[...own, ...volumes].join('\n')}\n`);
  });
}
