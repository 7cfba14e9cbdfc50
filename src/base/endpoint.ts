import { codeOf, Errno, invalid, MaprError } from './errors.ts';
import { exchange } from './http.ts';
import { Retries, type RetryPolicy } from './retry.ts';

// Requests to a server whose address the user typed, such as Elasticsearch or OpenTSDB.

export interface Endpoint {
  /** Without its user and password, and with no slash at its end, so that it may be shown and stored. */
  readonly url: string;
  readonly authorization?: string | undefined;
}

export interface Answer {
  readonly status: number;
  readonly text: string;
}

const TIMEOUTS = { connectTimeoutMs: 10_000, idleTimeoutMs: 60_000 };
const MAX_ANSWER_BYTES = 256 << 20;

/** The text is never quoted back, since it may hold a password. */
export function parseEndpoint(typed: string): Endpoint {
  const refusal = invalid('this is not an address', 'write http://host:port or https://user:password@host:port');
  if (!/^https?:\/\/[^?#]+$/i.test(typed)) throw refusal;
  try {
    const { origin, pathname, username, password } = new URL(typed);
    const login = Buffer.from(`${decodeURIComponent(username)}:${decodeURIComponent(password)}`);
    return {
      url: origin + pathname.replace(/\/+$/, ''),
      authorization: username || password ? `Basic ${login.toString('base64')}` : undefined,
    };
  } catch {
    throw refusal;
  }
}

/** Whether the same request may do better later. */
export function isTransient(status: number): boolean {
  return [408, 429, 500, 502, 503, 504].includes(status);
}

export interface Request {
  readonly method?: 'POST' | 'PUT';
  readonly path: string;
  readonly contentType?: string;
  readonly body: string;
}

/** Sends a request, again while the server is away or busy, and returns its last answer. */
export async function send({ url, authorization }: Endpoint, request: Request, policy: RetryPolicy): Promise<Answer> {
  const { method = 'POST', path, contentType = 'application/json', body } = request;
  const headers = { 'content-type': contentType, 'user-agent': 'maprlite', ...(authorization && { authorization }) };
  const retries = new Retries(policy);
  for (;;) {
    const outcome = await exchange({ url: url + path, method, headers, body, ...TIMEOUTS }, MAX_ANSWER_BYTES).catch(
      (error: Error) => error,
    );
    if (outcome instanceof Error) {
      if (await retries.backOff()) continue;
      throw unreachable(url, outcome);
    }
    const askedMs = Number(outcome.headers['retry-after']) * 1000 || 0;
    if (isTransient(outcome.status) && (await retries.backOff(askedMs))) continue;
    return { status: outcome.status, text: outcome.body.toString() };
  }
}

function unreachable(url: string, error: Error): MaprError {
  const reason = codeOf(error) ?? error.message;
  return new MaprError(Errno.io, `the server does not answer (${reason})`, {
    place: url,
    hint: 'check the address, and that the server runs; then run the command again',
  });
}

export function refusedBy({ url }: Endpoint, { status, text }: Answer): MaprError {
  const isLogin = status === 401 || status === 403;
  const said = text.trim().slice(0, 300);
  return new MaprError(isLogin ? Errno.accessDenied : Errno.io, `the server answered ${status} ${said}`.trim(), {
    place: url,
    hint: isLogin
      ? 'put a login in the address: https://user:password@host:port'
      : "check the address and the server's log",
  });
}
