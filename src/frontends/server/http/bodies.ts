// Reads the bodies of HTTP requests, and limits the memory that bodies take.

import { Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { SMALL_REQUEST_BYTES } from '../intake.ts';
import { type ServerParts, STALLED_MS } from '../parts.ts';

/** An answer that is queued behind another on its connection never closes, so the socket is watched too. */
function untilAnswered({ socket }: FastifyRequest, { raw }: FastifyReply): AbortSignal {
  const controller = new AbortController();
  const end = (): void => {
    socket.off('close', end);
    controller.abort();
  };
  if (socket.destroyed) end();
  else socket.on('close', end);
  raw.on('close', end);
  return controller.signal;
}

async function* pausedOnceLarge(body: Readable, wait: () => Promise<void>): AsyncGenerator<Buffer> {
  let bytes = 0;
  for await (const chunk of body.iterator({ destroyOnReturn: false })) {
    const wasSmall = bytes <= SMALL_REQUEST_BYTES;
    bytes += chunk.length;
    if (wasSmall && bytes > SMALL_REQUEST_BYTES) await wait();
    yield chunk;
  }
}

/** Reads each body as bytes, and keeps large ones, in either direction, from piling up in memory. */
export function handleBodies(app: FastifyInstance, { intake, settings: { maxBodyBytes } }: ServerParts): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_, body, done) => done(null, body));

  app.addHook('preParsing', (request, reply, body, done) => {
    const { login, headers } = request;
    const length = Number(headers['content-length']);
    const isLarge = length > SMALL_REQUEST_BYTES && length <= maxBodyBytes;
    if (!login || !(isLarge || headers['transfer-encoding'])) return done(null, body);
    const wait = () => intake.reserve(login.user, isLarge ? length : maxBodyBytes, untilAnswered(request, reply));
    if (isLarge) void wait().then(() => done(null, body));
    // A refused request has lost its listeners, and its client may still hang up.
    else
      done(
        null,
        Readable.from(pausedOnceLarge(body, wait), { objectMode: false }).on('error', () => {}),
      );
  });

  app.addHook('onSend', (_, { raw }, body, done) => {
    if (typeof body === 'string' && body.length > SMALL_REQUEST_BYTES) raw.setTimeout(STALLED_MS);
    done(null, body);
  });
}
