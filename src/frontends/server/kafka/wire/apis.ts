// The table of Kafka APIs that the server supports, with the types of their requests and responses.
import { ADMIN_APIS } from './admin-apis.ts';
import { GROUP_APIS } from './group-apis.ts';
import { MESSAGE_APIS } from './message-apis.ts';
import {
  api,
  array,
  bytes,
  int16,
  int32,
  int64,
  list,
  nullableString,
  type RequestOf,
  type ResponseOf,
  since,
  string,
} from './schema.ts';

/** Only these APIs are answered before a login. */
const LOGIN_APIS = {
  apiVersions: api(
    { key: 18, versions: [0, 3], flexibleFrom: 3 },
    { softwareName: since(3, string), softwareVersion: since(3, string) },
    { errorCode: int16, apis: list({ key: int16, oldest: int16, newest: int16 }), throttleMs: since(1, int32) },
  ),
  saslHandshake: api(
    { key: 17, versions: [0, 1], flexibleFrom: 2 },
    { mechanism: string },
    { errorCode: int16, mechanisms: array(string) },
  ),
  saslAuthenticate: api(
    { key: 36, versions: [0, 2], flexibleFrom: 2 },
    { token: bytes },
    { errorCode: int16, errorMessage: nullableString, token: bytes, lifetimeMs: since(1, int64) },
  ),
};

export const APIS = { ...LOGIN_APIS, ...MESSAGE_APIS, ...GROUP_APIS, ...ADMIN_APIS };

export type ApiName = keyof typeof APIS;
export type Request<Name extends ApiName> = RequestOf<(typeof APIS)[Name]>;
export type Response<Name extends ApiName> = ResponseOf<(typeof APIS)[Name]>;
