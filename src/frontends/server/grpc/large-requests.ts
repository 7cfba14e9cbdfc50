import type { Readable } from 'node:stream';
import type { ServerInterceptingCallInterface } from '@grpc/grpc-js';
import { SMALL_REQUEST_BYTES } from '../intake.ts';
import type { ServerParts } from '../parts.ts';

/** A message starts with a byte that says whether it is compressed, and then its length. */
const PREFIX_BYTES = 5;

function roomFor(start: Buffer, maxBodyBytes: number): number {
  const length = start.length >= PREFIX_BYTES && start[0] === 0 ? start.readUInt32BE(1) : 0;
  return length > SMALL_REQUEST_BYTES ? Math.min(length, maxBodyBytes) : maxBodyBytes;
}

/**
 * Stops reading a request that turns out large until its user has room. grpc-js has no public way to a request's bytes,
 * so this reads a private member, and package.json pins its version.
 */
export function pauseOnceLarge(call: ServerInterceptingCallInterface, user: string, parts: ServerParts): void {
  const { stream } = call as unknown as { stream: Readable };
  let room: number | undefined;
  let bytes = -PREFIX_BYTES;
  const count = (chunk: Buffer): void => {
    room ??= roomFor(chunk, parts.settings.maxBodyBytes);
    bytes += chunk.length;
    if (bytes <= SMALL_REQUEST_BYTES || stream.destroyed) return;
    const ended = new AbortController();
    stream
      .off('data', count)
      .once('close', () => ended.abort())
      .pause();
    void parts.intake.reserve(user, room, ended.signal).then(() => stream.resume());
  };
  stream.on('data', count);
}
