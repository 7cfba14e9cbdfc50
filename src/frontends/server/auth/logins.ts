// Authenticates the server's clients by password or by token.

import { hash, randomBytes } from 'node:crypto';
import { Errno, MaprError } from '../../../base/errors.ts';
import type { Account, Accounts } from '../../../cluster/users/accounts.ts';
import { matchesHash } from '../../../cluster/users/passwords.ts';
import type { ServerSettings } from '../../../core/serving.ts';
import { Attempts } from './attempts.ts';
import { LoginRefusal } from './refusal.ts';
import { badToken, Tokens } from './tokens.ts';

/** A login is the user that a call runs as. */
export interface Login {
  readonly user: string;
  /** An empty list stands for the groups that this machine gives the user. */
  readonly groups: readonly string[];
  readonly address: string;
  /** The stamp changes with the user's password or groups. */
  readonly stamp: string;
}

interface Known extends Pick<Account, 'groups'> {
  readonly stamp: string;
  readonly hash?: string;
  /** The digest is kept once someone has given the right password. It spares later calls the slow hash. */
  digest?: string;
}

/** No user has a longer name. The limit matters because each name that fails to log in is recorded. */
const MOST_NAME_LENGTH = 129;

/** Checks passwords and tokens. A refusal is a `LoginRefusal`. */
export class Logins {
  failures = 0;
  private readonly attempts = new Attempts();
  private readonly tokens: Tokens;
  private readonly salt = randomBytes(16).toString('hex');
  private readonly checks = new Map<string, Promise<boolean>>();
  private known = new Map<string, Known>();
  private version: string | undefined;
  private isFresh = false;
  /** Requests that arrive together mostly share a login, so the last one is cached for one turn of the event loop. */
  private lastOfTurn: { authorization: string | undefined; address: string; login: Login } | undefined;
  private fault: string | undefined;

  constructor(
    private readonly accounts: Accounts,
    private readonly options: Pick<ServerSettings, 'users' | 'tokenSeconds' | 'log'>,
  ) {
    this.tokens = new Tokens(options.tokenSeconds);
    this.follow();
  }

  get hasUsers(): boolean {
    return this.users().size > 0;
  }

  /** Checks the value of an `Authorization` header. The result is a promise only for a password not seen before. */
  byHeader(authorization: string | undefined, address: string): Login | Promise<Login> {
    const last = this.lastOfTurn;
    if (last && last.authorization === authorization && last.address === address) return last.login;
    const login = this.readHeader(authorization, address);
    if (!(login instanceof Promise)) this.lastOfTurn = { authorization, address, login };
    return login;
  }

  async byPassword(user: string, password: string, address: string): Promise<Login> {
    return this.check(user, password, address);
  }

  byToken(token: string, address: string): Login {
    const { sub, pwd } = this.tokens.read(token);
    const known = this.users().get(sub);
    if (known?.stamp !== pwd) throw badToken();
    return loginOf(sub, known, address);
  }

  tokenFor({ user, stamp }: Login): string {
    return this.tokens.issue(user, stamp);
  }

  /** Checks a connection that logs in only once. It gives false after the user was removed or got a new password. */
  isCurrent({ user, stamp }: Login): boolean {
    return this.users().get(user)?.stamp === stamp;
  }

  private readHeader(authorization: string | undefined, address: string): Login | Promise<Login> {
    const [, scheme, credentials = ''] = /^(basic|bearer) +(\S+) *$/i.exec(authorization ?? '') ?? [];
    if (!scheme) throw new LoginRefusal('missing', 'a login is needed', 'send Basic credentials or a Bearer token');
    if (scheme.toLowerCase() === 'bearer') return this.byToken(credentials, address);
    const pair = Buffer.from(credentials, 'base64').toString();
    const colon = pair.indexOf(':');
    return colon < 0 ? this.check(pair, '', address) : this.check(pair.slice(0, colon), pair.slice(colon + 1), address);
  }

  private check(name: string, password: string, address: string): Login | Promise<Login> {
    const user = name.slice(0, MOST_NAME_LENGTH);
    this.attempts.requireUnlocked(user, address);
    const known = this.users().get(user);
    const digest = this.digestOf(user, password);
    if (known?.digest === digest) return loginOf(user, known, address);
    // Many connections that open with one password share one check.
    const key = `${address} ${known?.stamp} ${digest}`;
    const check =
      this.checks.get(key) ?? this.checkSlowly(user, password, known, address).finally(() => this.checks.delete(key));
    this.checks.set(key, check);
    return check.then((isRight) => {
      if (!known || !isRight)
        throw new LoginRefusal(
          'wrong',
          'the user or the password is wrong',
          'logins come from "maprlite user add" or "serve --user"',
        );
      known.digest = digest;
      return loginOf(user, known, address);
    });
  }

  private async checkSlowly(
    user: string,
    password: string,
    known: Known | undefined,
    address: string,
  ): Promise<boolean> {
    const forgive = this.attempts.begin(user, address);
    const isRight = await matchesHash(password, known?.hash);
    if (isRight) forgive();
    else this.failures++;
    return isRight;
  }

  /** The digest is salted, so the time that a comparison takes reveals nothing. */
  private digestOf(user: string, secret: string): string {
    return hash('sha256', `${this.salt}${user}:${secret}`, 'base64url');
  }

  /** Checks the file of users at most once in each turn of the event loop. */
  private users(): ReadonlyMap<string, Known> {
    if (this.isFresh) return this.known;
    try {
      this.follow();
    } catch (error) {
      throw error instanceof MaprError ? this.unreadable(error) : error;
    }
    this.isFresh = true;
    setImmediate(() => {
      this.isFresh = false;
      this.lastOfTurn = undefined;
    });
    return this.known;
  }

  private follow(): void {
    const version = this.accounts.version();
    if (version !== this.version) this.known = this.load();
    this.version = version;
    this.fault = undefined;
  }

  /** The client has not logged in yet, so the error says nothing about the file. */
  private unreadable({ description }: MaprError): MaprError {
    if (description !== this.fault) this.options.log(`nobody can log in: ${description}`);
    this.fault = description;
    return new MaprError(Errno.io, 'the server cannot read its users', { hint: "the server's log says why" });
  }

  private load(): Map<string, Known> {
    const known = new Map<string, Known>();
    for (const { name, groups, hash: stored } of this.accounts.list())
      known.set(name, { groups, hash: stored, stamp: this.digestOf(name, `${stored}:${groups}`).slice(0, 16) });
    for (const { name, password } of this.options.users)
      known.set(name, { groups: known.get(name)?.groups ?? [], stamp: 'run', digest: this.digestOf(name, password) });
    return known;
  }
}

function loginOf(user: string, { groups, stamp }: Known, peer: string): Login {
  return { user, groups, stamp, address: peer.startsWith('::ffff:') ? peer.slice('::ffff:'.length) : peer };
}
