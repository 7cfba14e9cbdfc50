import type { Agent } from 'node:http';
import { codeOf, Errno, type ErrorId, hasId, invalid, MaprError, within } from '../base/errors.ts';
import { backOff } from '../base/http.ts';
import { lazyModule } from '../base/lazy.ts';
import { certificatesIn, type Env, type Profile, passwordOf } from './profile.ts';

const http = lazyModule<typeof import('node:http')>('node:http');
const https = lazyModule<typeof import('node:https')>('node:https');

const CONNECT_MS = 10_000;
const SILENCE_MS = 300_000;
/** A server may have closed a connection that lay idle for longer, and a write sent into it could not be repeated. */
const IDLE_MS = 1000;
const POLL_MS = 100;
const RETRIES = 3;
/** Room for the largest document. */
export const MOST_ANSWER_BYTES = 40 << 20;
export const TOKEN_ROUTE = '/auth/v2/token';

export interface Access {
  readonly profile: Profile;
  readonly env: Env;
  /** Throws once the user has given up. */
  readonly checkCancelled?: (() => void) | undefined;
}

export type Parameters = Iterable<readonly [name: string, value: string | undefined]>;

export interface Call {
  readonly method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  readonly path: string;
  readonly parameters?: Parameters;
  readonly body?: string;
  /** Doing it twice is the same as doing it once. Every GET is. */
  readonly isRepeatable?: boolean;
}

export interface Reply {
  readonly status: number;
  readonly text: string;
  /** The rest of it was not read, to keep memory in bounds. */
  readonly isCut: boolean;
}

export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The object that a body holds, or an empty one. */
export function recordIn(text: string): Readonly<Record<string, unknown>> {
  try {
    const value: unknown = JSON.parse(text);
    return isRecord(value) ? value : {};
  } catch {
    return {};
  }
}

function queryString(parameters: Parameters = []): string {
  const pairs = [...parameters].flatMap(([name, value]) =>
    value === undefined ? [] : `${encodeURIComponent(name)}=${encodeURIComponent(value.toWellFormed())}`,
  );
  return pairs.length > 0 ? `?${pairs.join('&')}` : '';
}

/** One of a cluster's two HTTP servers. It follows no redirect. */
export class Service {
  private agent: Agent | undefined;
  private lastUsed = 0;
  private readonly url: string | undefined;

  constructor(
    private readonly access: Access,
    private readonly kind: 'admin' | 'gateway',
  ) {
    this.url = access.profile[`${kind}Url`];
  }

  get place(): string {
    return `profile ${this.access.profile.name}${this.url ? ` (${this.url})` : ''}`;
  }

  basicLogin(): string {
    const { profile, env } = this.access;
    const password = within(this.place, () => passwordOf(profile, env));
    return `Basic ${Buffer.from(`${profile.user}:${password}`).toString('base64')}`;
  }

  /** A fault in reaching the server, or in what it sent. */
  failure(id: ErrorId, message: string, hint: string): MaprError {
    return new MaprError(id, message, { place: this.place, hint });
  }

  /** The cluster's own refusal keeps its words, which scripts match. The hint says where it came from. */
  refusal(id: ErrorId, message: string, hint?: unknown): MaprError {
    const origin = `answered by ${this.place}`;
    return new MaprError(id, message, { hint: typeof hint === 'string' && hint ? `${hint}; ${origin}` : origin });
  }

  /** For an answer that is not of this protocol, or whose status says it all. */
  unexpected({ status, text }: Reply, said = text): MaprError {
    const check = `check the profile's ${this.kind}-url`;
    if (status === 401) {
      const { user, passwordEnv, passwordFile } = this.access.profile;
      const hint = `check the user, and the password in ${passwordFile ?? passwordEnv}`;
      return this.failure(Errno.accessDenied, `the login of ${user} was refused`, hint);
    }
    if (status >= 300 && status < 400)
      return this.failure(Errno.io, `the server answered with a redirect (${status}), which is not followed`, check);
    if (status === 414 || status === 431)
      return this.failure(
        Errno.tooBig,
        'the request is too long for a URL',
        'shorten the condition, the id or the values',
      );
    const words = said.replace(/\s+/g, ' ').trim().slice(0, 300);
    const message = `unexpected answer: HTTP ${status} ${words}`.trim();
    if (status === 429) return this.failure(Errno.busy, message, 'wait, and try again');
    return this.failure(status === 403 ? Errno.accessDenied : Errno.io, message, `${check} and the server's log`);
  }

  /** A call that is safe to repeat is sent again if the connection breaks or the server is busy. */
  async send(call: Call, authorization: string): Promise<Reply> {
    const isRepeatable = call.isRepeatable ?? call.method === 'GET';
    const target = call.path + queryString(call.parameters);
    for (let failures = 0; ; failures++) {
      const mayRetry = isRepeatable && failures < RETRIES;
      const progress = { isConnected: false };
      try {
        const reply = await this.exchange(call, target, authorization, progress);
        // A proxy answers so when it has lost the server behind it. Only 503 says that nothing was tried.
        if (!isRepeatable && [502, 504].includes(reply.status))
          throw this.inDoubt(`a proxy answered HTTP ${reply.status}`);
        if (!mayRetry || ![502, 503, 504].includes(reply.status)) return reply;
      } catch (error) {
        const mayHaveChanged = progress.isConnected && call.method !== 'GET' && call.path !== TOKEN_ROUTE;
        if (mayHaveChanged && hasId(error, Errno.interrupted)) throw this.inDoubt('cancelled', Errno.interrupted);
        if (error instanceof MaprError) throw error;
        const code = codeOf(error) ?? (error as Error).message;
        if (!progress.isConnected) throw this.unreachable(code, error as Error);
        if (!mayRetry || !/^(ECONNRESET|EPIPE)$/.test(code)) throw this.broken(code, mayHaveChanged);
      }
      await backOff(failures, { retries: RETRIES, checkCancelled: this.access.checkCancelled });
    }
  }

  close(): void {
    this.agent?.destroy();
  }

  private unreachable(code: string, { message }: Error): MaprError {
    if (/CERT|SIGNATURE|ISSUER/.test(code)) {
      const hint = 'give the profile a ca-file that holds its issuer, and use a host name that it was issued for';
      return this.failure(Errno.unreachable, `the server's certificate is not trusted: ${message}`, hint);
    }
    const hint = 'check the address, with its http or https, and that the server runs';
    return this.failure(Errno.unreachable, `cannot reach the server (${code})`, hint);
  }

  private broken(code: string, mayHaveChanged: boolean): MaprError {
    const cause = code === 'SILENT' ? `no answer for ${SILENCE_MS / 1000} s` : `the connection broke (${code})`;
    if (mayHaveChanged) return this.inDoubt(cause);
    return this.failure(Errno.io, cause, 'check the address, with its http or https, and try again');
  }

  private inDoubt(cause: string, id: ErrorId = Errno.io): MaprError {
    return this.failure(id, `${cause}; the change may or may not have been made`, 'look before you repeat it');
  }

  private agentFor({ protocol }: URL): Agent {
    const { caFile } = this.access.profile;
    // Set, so that NODE_TLS_REJECT_UNAUTHORIZED cannot hand the password to a stranger.
    const options = { keepAlive: true, maxSockets: 16, rejectUnauthorized: true };
    this.agent ??=
      protocol === 'http:'
        ? new (http().Agent)(options)
        : new (https().Agent)({ ...options, ca: caFile && within(this.place, () => certificatesIn(caFile)) });
    if (Date.now() - this.lastUsed > IDLE_MS)
      for (const socket of Object.values(this.agent.freeSockets).flat()) socket?.destroy();
    return this.agent;
  }

  private async exchange(
    { method, body }: Call,
    target: string,
    authorization: string,
    progress: { isConnected: boolean },
  ): Promise<Reply> {
    const { checkCancelled } = this.access;
    checkCancelled?.();
    if (!this.url)
      throw invalid(`it has no ${this.kind}-url`, 'add one with "maprlite profile add --force"').within(this.place);
    const url = new URL(this.url);
    const request = (url.protocol === 'http:' ? http() : https()).request(url, {
      method,
      path: url.pathname.replace(/\/$/, '') + target,
      agent: this.agentFor(url),
      headers: { authorization, accept: 'application/json', ...(body && { 'content-type': 'application/json' }) },
    });
    request.on('socket', (socket) => {
      const connected = (): void => {
        progress.isConnected = true;
      };
      if (socket.connecting) socket.once(url.protocol === 'http:' ? 'connect' : 'secureConnect', connected);
      else connected();
    });
    let watch: NodeJS.Timeout | undefined;
    try {
      return await new Promise<Reply>((resolve, reject) => {
        // Counted in ticks, so that time in which this thread was busy is not held against the server.
        let quietMs = 0;
        watch = setInterval(() => {
          quietMs += POLL_MS;
          try {
            checkCancelled?.();
            if (request.socket && !progress.isConnected && quietMs > CONNECT_MS) throw new Error('ETIMEDOUT');
            if (quietMs > SILENCE_MS) throw new Error('SILENT');
          } catch (error) {
            reject(error);
            request.destroy();
          }
        }, POLL_MS);
        request.on('error', reject).on('response', (response) => {
          const parts: Buffer[] = [];
          let bytes = 0;
          const finish = (isCut: boolean): void =>
            resolve({ status: response.statusCode ?? 0, text: Buffer.concat(parts).toString(), isCut });
          response.on('error', reject).on('end', () => finish(false));
          response.on('data', (part: Buffer) => {
            quietMs = 0;
            parts.push(part);
            bytes += part.length;
            if (bytes <= MOST_ANSWER_BYTES) return;
            finish(true);
            response.destroy();
          });
        });
        request.end(body);
      });
    } finally {
      clearInterval(watch);
      this.lastUsed = Date.now();
    }
  }
}
