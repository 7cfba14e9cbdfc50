import type { Agent } from 'node:http';
import { codeOf, Errno, type ErrorId, hasId, invalid, MaprError, within } from '../base/errors.ts';
import { exchange, HttpTimeout, http, https } from '../base/http.ts';
import { Retries } from '../base/retry.ts';
import { certificatesIn, type Env, type Profile, passwordOf } from './profile.ts';

// The connection to one HTTP server of a remote cluster: which calls are retried, and what each failure is called.

const CONNECT_TIMEOUT_MS = 10_000;
const IDLE_TIMEOUT_MS = 300_000;
/** A server may have closed a connection that lay idle for longer, and a write sent into it could not be repeated. */
const KEEP_ALIVE_MS = 1000;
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
    const retries = new Retries({ retries: isRepeatable ? RETRIES : 0, checkCancelled: this.access.checkCancelled });
    for (;;) {
      let isConnected = false;
      const onConnect = (): void => {
        isConnected = true;
      };
      const outcome = await this.sendOnce(call, authorization, onConnect).catch((error: Error) => error);
      if (outcome instanceof Error) {
        const mayHaveChanged = isConnected && call.method !== 'GET' && call.path !== TOKEN_ROUTE;
        if (mayHaveChanged && hasId(outcome, Errno.interrupted)) throw this.inDoubt('cancelled', Errno.interrupted);
        if (outcome instanceof MaprError) throw outcome;
        const code = codeOf(outcome) ?? outcome.message;
        if (!isConnected) throw this.unreachable(code, outcome);
        if (/^(ECONNRESET|EPIPE)$/.test(code) && (await retries.backOff())) continue;
        throw this.broken(code, outcome, mayHaveChanged);
      }
      // A proxy answers so when it has lost the server behind it. Only 503 says that nothing was tried.
      if (!isRepeatable && [502, 504].includes(outcome.status))
        throw this.inDoubt(`a proxy answered HTTP ${outcome.status}`);
      if ([502, 503, 504].includes(outcome.status) && (await retries.backOff())) continue;
      return outcome;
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

  private broken(code: string, error: Error, mayHaveChanged: boolean): MaprError {
    const cause =
      error instanceof HttpTimeout ? `no answer for ${IDLE_TIMEOUT_MS / 1000} s` : `the connection broke (${code})`;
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
    if (Date.now() - this.lastUsed > KEEP_ALIVE_MS)
      for (const socket of Object.values(this.agent.freeSockets).flat()) socket?.destroy();
    return this.agent;
  }

  private async sendOnce(call: Call, authorization: string, onConnect: () => void): Promise<Reply> {
    const { checkCancelled } = this.access;
    checkCancelled?.();
    if (!this.url)
      throw invalid(`it has no ${this.kind}-url`, 'add one with "maprlite profile add --force"').within(this.place);
    const url = new URL(this.url);
    const request = {
      url: this.url,
      method: call.method,
      path: url.pathname.replace(/\/$/, '') + call.path + queryString(call.parameters),
      headers: { authorization, accept: 'application/json', ...(call.body && { 'content-type': 'application/json' }) },
      body: call.body,
      agent: this.agentFor(url),
      connectTimeoutMs: CONNECT_TIMEOUT_MS,
      idleTimeoutMs: IDLE_TIMEOUT_MS,
      checkCancelled,
      onConnect,
    };
    try {
      const { status, body, isCut } = await exchange(request, MOST_ANSWER_BYTES);
      return { status, text: body.toString(), isCut };
    } finally {
      this.lastUsed = Date.now();
    }
  }
}
