import { codeOf, Errno, invalid, MaprError } from './errors.ts';

/** A server that the user named. */
export interface Endpoint {
  /** Without its user and password, and with no slash at its end, so that it may be shown and stored. */
  readonly url: string;
  readonly authorization?: string | undefined;
}

export interface Answer {
  readonly status: number;
  readonly text: string;
}

export interface Patience {
  /** How many times a request is sent again. */
  readonly retries: number;
  /** Throws once the user has given up. */
  readonly checkCancelled?: (() => void) | undefined;
}

const FIRST_WAIT_MS = 200;
const LONGEST_WAIT_MS = 30_000;
const ANSWER_TIMEOUT_MS = 60_000;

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
export function isPassing(status: number): boolean {
  return [408, 429, 500, 502, 503, 504].includes(status);
}

/** Twice as long after each failure, unless the server asked for more. */
export async function backOff(failures: number, patience: Patience, askedMs = 0): Promise<void> {
  const waitMs = Math.max(askedMs, FIRST_WAIT_MS * 2 ** failures);
  await new Promise((resolve) => setTimeout(resolve, Math.min(waitMs, LONGEST_WAIT_MS)));
  patience.checkCancelled?.();
}

export interface Request {
  readonly method?: 'POST' | 'PUT';
  readonly path: string;
  readonly contentType?: string;
  readonly body: string;
}

/** Sends a request, again while the server is away or busy, and returns its last answer. A redirect is not followed. */
export async function send({ url, authorization }: Endpoint, request: Request, patience: Patience): Promise<Answer> {
  const { method = 'POST', path, contentType = 'application/json', body } = request;
  const headers = { 'content-type': contentType, ...(authorization && { authorization }) };
  for (let failures = 0; ; failures++) {
    let askedMs = 0;
    try {
      const signal = AbortSignal.timeout(ANSWER_TIMEOUT_MS);
      const response = await fetch(url + path, { method, headers, body, signal, redirect: 'manual' });
      const answer = { status: response.status, text: await response.text() };
      if (!isPassing(answer.status) || failures >= patience.retries) return answer;
      askedMs = Number(response.headers.get('retry-after')) * 1000 || 0;
    } catch (error) {
      if (failures >= patience.retries) throw unreachable(url, error as Error);
    }
    await backOff(failures, patience, askedMs);
  }
}

function unreachable(url: string, { cause, message }: Error): MaprError {
  const reason = codeOf(cause) ?? (cause instanceof Error ? cause.message : message);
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
