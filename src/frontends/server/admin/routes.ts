// The admin REST API, which runs maprcli commands over HTTP.
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { invalid, type MaprError } from '../../../base/errors.ts';
import { envelope } from '../../../core/answer.ts';
import { mayComeFromPage } from '../http/origin.ts';
import { bodyText, decodePart, JSON_TYPE, loginOf, SESSION_COOKIE, targetOf, untilGone } from '../http/request.ts';
import type { ServerParts } from '../parts.ts';

const LOGIN_BODY_BYTES = 8192;

export function adminFailure(error: MaprError): string {
  return JSON.stringify(
    envelope({ rows: [], messages: [], warnings: [], errors: [error], hasFailed: true }, Date.now(), true),
  );
}

/** Collects the parameters of the query string, and then those of a form in the body. */
function parametersOf(request: FastifyRequest): URLSearchParams {
  const [{ query }, body] = [targetOf(request), bodyText(request)];
  if (body === '') return query;
  if (request.headers['content-type']?.startsWith('application/x-www-form-urlencoded') && !/^\s*[{[]/.test(body))
    return new URLSearchParams([...query, ...new URLSearchParams(body)]);
  throw invalid('the body is not a form', 'put the parameters in the query string, as in ?name=shop&path=/shop');
}

/** `/rest/<command>/<subcommand>`, for every command of maprcli, and `/login`. */
export function addAdminRoutes(app: FastifyInstance, { pool, logins, settings }: ServerParts): void {
  app.route({
    method: ['GET', 'POST'],
    url: '/rest/*',
    config: { protocol: 'admin' },
    async handler(request, reply) {
      const words = targetOf(request).path.split('/').filter(Boolean).slice(1).map(decodePart);
      const mayOnlyRead = request.method !== 'POST' && mayComeFromPage(request.headers);
      const asked = { words, given: [...parametersOf(request)], mayOnlyRead };
      const { text, hasFailed } = await pool.call('runAdminCommand', loginOf(request), asked, untilGone(reply));
      request.wasRefused = hasFailed;
      return reply.type(JSON_TYPE).send(text);
    },
  });

  app.post(
    '/login',
    { bodyLimit: LOGIN_BODY_BYTES, config: { protocol: 'admin', isOpen: true } },
    async (request, reply) => {
      const form = parametersOf(request);
      const login = await logins.byPassword(form.get('username') ?? '', form.get('password') ?? '', request.ip);
      const terms = `Path=/; Max-Age=${settings.tokenSeconds}; HttpOnly; SameSite=Strict${settings.tls ? '; Secure' : ''}`;
      const answer = envelope({ rows: [], messages: [], warnings: [], errors: [], hasFailed: false }, Date.now(), true);
      return reply.header('set-cookie', `${SESSION_COOKIE}=${logins.tokenFor(login)}; ${terms}`).send(answer);
    },
  );
}
