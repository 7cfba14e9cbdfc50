// Starts and stops the HTTP listeners of the Admin REST API and of the Data Access Gateway.

import type { AddressInfo } from 'node:net';
import { type FastifyInstance, type FastifyServerOptions, fastify } from 'fastify';
import { Errno, MaprError } from '../../../base/errors.ts';
import { quote } from '../../../base/text.ts';
import { isLoopback } from '../addresses.ts';
import { addAdminRoutes, adminFailure } from '../admin/routes.ts';
import type { Login } from '../auth/logins.ts';
import { addDocumentRoutes } from '../documents/routes.ts';
import { addGraphqlRoutes } from '../graphql/routes.ts';
import { GRACE_MS, type Listen, type ServerParts } from '../parts.ts';
import { handleBodies } from './bodies.ts';
import { gatewayFailure, MAX_HEADER_BYTES, refuseUnreadable, sendFailure } from './failures.ts';
import { addMonitoringRoutes } from './monitoring.ts';
import { requireOwnOrigin } from './origin.ts';
import { logIn, outcomeOf, targetOf } from './request.ts';

const MOST_CONNECTIONS = 4096;
const REQUEST_MS = 120_000;

interface Site {
  readonly routes: readonly ((app: FastifyInstance, parts: ServerParts) => void)[];
  readonly hint: string;
  wordFailure(error: MaprError): string;
}

function unused(): never {
  throw new Error('no route has a schema');
}

function createApp(parts: ServerParts, { routes, hint, wordFailure }: Site): FastifyInstance {
  const { settings, counters } = parts;
  const sockets = { maxHeaderSize: MAX_HEADER_BYTES };
  const options: FastifyServerOptions = {
    ...(settings.tls ? { https: { ...settings.tls, ...sockets } } : { http: sockets }),
    bodyLimit: settings.maxBodyBytes,
    requestTimeout: REQUEST_MS,
    routerOptions: { querystringParser: () => ({}) },
    // These stubs keep Fastify from loading a validator and a serializer.
    schemaController: { compilersFactory: { buildValidator: unused, buildSerializer: unused } },
    clientErrorHandler: (error, socket) => refuseUnreadable(error, socket, wordFailure),
    frameworkErrors: (error, _, reply) => sendFailure(error, reply, parts, wordFailure),
  };
  const app = fastify(options);
  const checksHost = isLoopback(settings.host) && !settings.tls;
  app.decorateRequest('login', null).decorateRequest('wasRefused', false);
  app.server.maxConnections = MOST_CONNECTIONS;
  handleBodies(app, parts);
  // This hook runs before the body is read.
  app.addHook('onRequest', (request, { raw }, done) => {
    const { protocol, isOpen } = request.routeOptions.config;
    const began = performance.now();
    if (protocol)
      raw.on('finish', () => counters.count(protocol, outcomeOf(raw.statusCode, request.wasRefused), began));
    requireOwnOrigin(request.headers, checksHost);
    if (isOpen) return done();
    const admit = (login: Login): void => {
      request.login = login;
      done();
    };
    const login = logIn(request.raw, parts);
    if (login instanceof Promise) login.then(admit, done);
    else admit(login);
  });
  app.setErrorHandler((error, _, reply) => sendFailure(error, reply, parts, wordFailure));
  app.setNotFoundHandler((request) => {
    throw new MaprError(Errno.notFound, `there is no route ${request.method} ${quote(targetOf(request).path)}`, {
      hint,
    });
  });
  for (const add of routes) add(app, parts);
  return app;
}

function listening(site: Site): Listen {
  return async (parts, port) => {
    const app = createApp(parts, site);
    await app.listen({ host: parts.settings.host, port });
    return {
      port: (app.server.address() as AddressInfo).port,
      async close() {
        const deadline = setTimeout(() => app.server.closeAllConnections(), GRACE_MS);
        // A connection that is kept alive falls idle only once its last answer is out.
        const sweeper = setInterval(() => app.server.closeIdleConnections(), 50);
        await app.close();
        clearTimeout(deadline);
        clearInterval(sweeper);
      },
    };
  };
}

export const listenAdmin = listening({
  routes: [addAdminRoutes, addMonitoringRoutes],
  hint: 'this port serves /rest/<command>, /login, /metrics and /healthz',
  wordFailure: adminFailure,
});

export const listenRest = listening({
  routes: [addDocumentRoutes, addGraphqlRoutes, addMonitoringRoutes],
  hint: 'this port serves /api/v2/table/<path>, /auth/v2/token, /graphql, /metrics and /healthz',
  wordFailure: gatewayFailure,
});
