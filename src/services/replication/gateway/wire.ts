import type { IncomingMessage } from 'node:http';
import { Errno, type ErrorDetails, type ErrorId, invalid, MaprError } from '../../../base/errors.ts';
import { COMPRESSIONS, type Compression, packer, unpack } from '../../../storage/files/compression.ts';

// A request is `POST /1/<operation>` with JSON, over TLS whose pre-shared key is the ticket's. That proves each side to
// the other without certificates. The answer is JSON or a download; a refusal has the status 422.

export const PROTOCOL = 1;
export const REFUSED = 422;
export const TLS = { ciphers: 'ECDHE-PSK-CHACHA20-POLY1305', minVersion: 'TLSv1.2', maxVersion: 'TLSv1.2' } as const;
/** Room for a batch, and for the largest document or cell with every byte escaped. */
const MAX_BODY_BYTES = 450 * 2 ** 20;

export interface Body {
  readonly headers: Record<string, string | number>;
  readonly data: Buffer;
}

export function packBody(value: unknown, compression: Compression = 'off'): Body {
  const plain = Buffer.from(JSON.stringify(value));
  const { codec, data } = packer(compression)(plain);
  return { headers: { 'content-length': data.length, 'maprlite-codec': codec, 'maprlite-size': plain.length }, data };
}

export async function readBody<T>(message: IncomingMessage): Promise<T> {
  const { 'content-length': length, 'maprlite-codec': named, 'maprlite-size': size } = message.headers;
  const codec = COMPRESSIONS.find((each) => each === named);
  if (!codec || !(Math.max(Number(length), Number(size)) <= MAX_BODY_BYTES))
    throw new MaprError(Errno.tooBig, 'the message is too large, or not one of maprlite', {
      hint: 'upgrade both homes',
    });
  const chunks: Buffer[] = [];
  for await (const chunk of message) chunks.push(chunk);
  try {
    return JSON.parse(unpack({ codec, data: Buffer.concat(chunks) }, Number(size)).toString()) as T;
  } catch {
    throw invalid('the message cannot be read', 'upgrade both homes');
  }
}

export interface Refusal extends Pick<ErrorDetails, 'hint' | 'place'> {
  readonly id: ErrorId;
  readonly message: string;
}

export function refusalOf({ id, message, details: { hint, place } }: MaprError): Refusal {
  return { id, message, hint, place };
}

export function errorOf({ id, message, ...details }: Refusal): MaprError {
  return new MaprError(id, message, details);
}
