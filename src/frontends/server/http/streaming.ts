// Streams a long answer to an HTTP client.

import { once } from 'node:events';
import type { FastifyReply } from 'fastify';
import { isFailureOfOne } from '../../../base/errors.ts';
import { STALLED_MS } from '../parts.ts';
import { JSON_TYPE } from './request.ts';

/**
 * Sends JSON as fast as the client takes it. A failure before the first chunk is thrown, and gets its status. A later
 * failure cuts the connection, so that no client mistakes a partial answer for a whole one.
 */
export async function sendChunks(
  reply: FastifyReply,
  chunks: AsyncIterable<string>,
  gone: AbortSignal,
  log: (line: string) => void,
): Promise<void> {
  const { raw } = reply;
  try {
    for await (const chunk of chunks) {
      if (!raw.headersSent) reply.hijack().raw.writeHead(200, { 'content-type': JSON_TYPE });
      if (raw.write(chunk)) continue;
      const stall = setTimeout(() => raw.destroy(), STALLED_MS);
      await once(raw, 'drain', { signal: gone }).finally(() => clearTimeout(stall));
    }
    raw.end();
  } catch (error) {
    if (!raw.headersSent) throw error;
    if (isFailureOfOne(error)) log(`an answer was cut short: ${error.description}`);
    raw.destroy();
  }
}
