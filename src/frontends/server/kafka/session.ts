import type { Login } from '../auth/logins.ts';
import type { ServerParts } from '../parts.ts';
import type { Arrivals } from './arrivals.ts';
import type { Client, Group } from './group.ts';
import type { ApiName, Request, Response } from './wire/apis.ts';

/** What the connections of one listener share. */
export interface Broker extends ServerParts {
  /** Those that have members. */
  readonly groups: Map<string, Group>;
  readonly arrivals: Arrivals;
}

/** What a request of a client that has logged in is answered with. */
export interface Session extends Broker, Client {
  readonly login: Login;
  readonly version: number;
  /** Where the client is told to come back to. */
  readonly address: { readonly host: string; readonly port: number };
}

export type Handlers<Names extends ApiName> = {
  readonly [Name in Names]: (request: Request<Name>, session: Session) => Response<Name> | Promise<Response<Name>>;
};
