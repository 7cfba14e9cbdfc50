import type { EventEmitter } from 'node:events';
import type { IncomingHttpHeaders } from 'node:http2';
import {
  Metadata,
  type Server,
  ServerInterceptingCall,
  type ServerInterceptor,
  type StatusObject,
  status,
} from '@grpc/grpc-js';
import type { Login } from '../auth/logins.ts';
import { LoginRefusal } from '../auth/refusal.ts';
import { internalError } from '../jobs/protocol.ts';
import type { ServerParts } from '../parts.ts';
import { pauseOnceLarge } from './large-requests.ts';
import { rpcErrorOf } from './messages.ts';

const SIGNED_TOKEN = /^bearer +[\w-]+\.[\w-]+\.[\w-]+$/i;

/**
 * The official Python and Node clients fail the call that meets an expired token. Without a token they keep sending
 * the password.
 */
const CANNOT_RENEW = /(^| )grpc-(python|node)\//;

const admitted = new WeakMap<Metadata, Login>();

export function loginOfCall({ metadata }: { readonly metadata: Metadata }): Login {
  const login = admitted.get(metadata);
  if (login) return login;
  throw internalError();
}

function statusOf(thrown: unknown, authorization: string, parts: ServerParts): Omit<StatusObject, 'metadata'> {
  const details = rpcErrorOf(thrown, parts).errorMessage ?? '';
  if (!(thrown instanceof LoginRefusal)) return { code: status.INTERNAL, details };
  // Only these words make a client go back to its password, which it also has to do after a restart of the server.
  return { code: status.UNAUTHENTICATED, details: SIGNED_TOKEN.test(authorization) ? 'STATUS_TOKEN_EXPIRED' : details };
}

/** Checks each call's login before its message is read. A call with a password gets a token in the initial metadata. */
export function authenticating(parts: ServerParts): ServerInterceptor {
  const { logins, counters } = parts;
  return (_, call) => {
    async function admit(metadata: Metadata, proceed: (metadata: Metadata) => void): Promise<void> {
      const began = performance.now();
      // A proxy may have joined two values.
      const authorization = metadata.get('authorization').join().split(',').at(-1)?.trim() ?? '';
      try {
        const login = await logins.byHeader(authorization, call.getPeer().replace(/:\d+$/, ''));
        admitted.set(metadata, login);
        if (/^basic /i.test(authorization) && !CANNOT_RENEW.test(String(metadata.get('user-agent')[0]))) {
          const initial = new Metadata();
          initial.set('bearer-token', logins.tokenFor(login));
          call.sendMetadata(initial);
        }
        pauseOnceLarge(call, login.user, parts);
        proceed(metadata);
      } catch (thrown) {
        counters.count('grpc', thrown instanceof LoginRefusal ? 'refused' : 'failed', began);
        call.sendStatus(statusOf(thrown, authorization, parts));
      }
    }
    return new ServerInterceptingCall(call, { start: (next) => next({ onReceiveMetadata: admit }) });
  };
}

/**
 * The Go client retries with its stale token first and its password second, and Node keeps only the first of two such
 * headers. grpc-js has no public way to the raw ones, so this reads a private member, and package.json pins
 * its version.
 */
export function preferLastAuthorization(server: Server): void {
  const { http2Servers } = server as unknown as { http2Servers: Map<EventEmitter, unknown> };
  for (const http2Server of http2Servers.keys()) {
    http2Server.prependListener('stream', (_: unknown, headers: IncomingHttpHeaders, __: number, raw: string[]) => {
      const last = raw.findLast((_value, at) => at % 2 === 1 && raw[at - 1] === 'authorization');
      if (last !== undefined) headers.authorization = last;
    });
  }
}
