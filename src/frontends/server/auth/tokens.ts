// Issues and verifies the JSON Web Tokens that clients send in place of a password.

import { randomBytes } from 'node:crypto';
import { once } from '../../../base/lazy.ts';
import { LoginRefusal } from './refusal.ts';

const jwt = (): typeof import('fast-jwt') => require('fast-jwt');

const MOST_REMEMBERED = 10_000;
const NEW_TOKEN = 'get a new one from POST /auth/v2/token';

export interface Claims {
  readonly sub: string;
  /** This claim changes with the user's password, so that a new password voids the token. */
  readonly pwd: string;
  readonly exp: number;
}

export function badToken(): LoginRefusal {
  return new LoginRefusal('wrong', 'the token is not valid', NEW_TOKEN);
}

/** The key lives only in memory, so a restart voids every token. */
export class Tokens {
  private readonly key = randomBytes(64);
  private readonly sign = once(() => jwt().createSigner({ key: this.key, algorithm: 'HS512', aud: 'web' }));
  private readonly verify = once(() =>
    jwt().createVerifier({ key: this.key, algorithms: ['HS512'], allowedAud: 'web', ignoreExpiration: true }),
  );
  private readonly verified = new Map<string, Claims>();

  constructor(private readonly lifeSeconds: number) {}

  issue(sub: string, pwd: string): string {
    return this.sign()({ sub, pwd, exp: Math.ceil(Date.now() / 1000) + this.lifeSeconds });
  }

  read(token: string): Claims {
    const claims = this.verified.get(token) ?? this.check(token);
    if (claims.exp * 1000 > Date.now()) return claims;
    throw new LoginRefusal('expired', 'the token has expired', NEW_TOKEN);
  }

  private check(token: string): Claims {
    if (this.verified.size >= MOST_REMEMBERED) this.verified.clear();
    try {
      const claims: Claims = this.verify()(token);
      this.verified.set(token, claims);
      return claims;
    } catch {
      throw badToken();
    }
  }
}
