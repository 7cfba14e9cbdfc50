import { Errno, MaprError } from '../../../base/errors.ts';
import type { Login, Logins } from '../auth/logins.ts';
import { Code, failureOf } from './errors.ts';
import { APIS, type Request, type Response } from './wire/apis.ts';
import type { Call } from './wire/frames.ts';

const MECHANISM = 'PLAIN';
const SERVED = Object.values(APIS).map(({ key, versions: [oldest, newest] }) => ({ key, oldest, newest }));

export interface Answer {
  /** Absent where the client expects none. */
  readonly response?: object;
  /** The connection ends after it. */
  readonly isLast?: boolean;
}

/** The login of one connection: a handshake names the mechanism, and then a token brings the user and the password. */
export class Sasl {
  login: Login | undefined;
  /** After a handshake of version 0, the token is a frame by itself, with no header. */
  expects: 'handshake' | 'bare token' | 'authenticate' | 'nothing' = 'handshake';

  constructor(
    private readonly logins: Logins,
    private readonly peer: string,
  ) {}

  /** Undefined for a request that is no part of a login. */
  async answer({ name, version, request }: Call): Promise<Answer | undefined> {
    if (name === 'apiVersions') {
      const errorCode = request === undefined ? Code.unsupportedVersion : Code.none;
      return { response: { errorCode, apis: SERVED } satisfies Response<'apiVersions'> };
    }
    if (name === 'saslHandshake') return this.shakeHands(request as Request<typeof name>, version);
    if (name !== 'saslAuthenticate') return undefined;
    if (this.expects !== 'authenticate') return { response: { errorCode: Code.illegalSaslState }, isLast: true };
    try {
      await this.logIn((request as Request<typeof name>).token);
      return { response: {} };
    } catch (error) {
      return { response: { ...failureOf(error), errorCode: Code.saslAuthenticationFailed }, isLast: true };
    }
  }

  async logIn(token: Uint8Array): Promise<void> {
    this.expects = 'nothing';
    const [actsAs, user, password, ...more] = Buffer.from(token).toString().split('\0');
    if (!user || password === undefined || more.length > 0 || (actsAs !== '' && actsAs !== user))
      throw new MaprError(Errno.accessDenied, 'give one user and a password; nobody logs in for someone else');
    this.login = await this.logins.byPassword(user, password, this.peer);
  }

  private shakeHands({ mechanism }: Request<'saslHandshake'>, version: number): Answer {
    const mechanisms = [MECHANISM];
    if (this.expects !== 'handshake')
      return { response: { errorCode: Code.illegalSaslState, mechanisms }, isLast: true };
    if (mechanism !== MECHANISM)
      return { response: { errorCode: Code.unsupportedSaslMechanism, mechanisms }, isLast: true };
    this.expects = version === 0 ? 'bare token' : 'authenticate';
    return { response: { mechanisms } };
  }
}
