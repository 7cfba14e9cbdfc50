// The options and the interface of the server, shared by `serve`, the library and the server itself.
import { invalid } from '../base/errors.ts';
import { quote } from '../base/text.ts';
import type { SdlText } from '../query/graphql/model/sdl.ts';
import { type HostPort, readAddress } from '../services/replication/gateway/addresses.ts';
import type { Settings } from './settings.ts';

export const LISTENERS = ['admin', 'rest', 'grpc', 'kafka'] as const;
export type ListenerName = (typeof LISTENERS)[number];

/** Where GraphQL's schema comes from: a file's text, or the tables to infer it from. */
export type SchemaSource = { readonly sdl: SdlText } | { readonly tables: readonly string[] };

export interface ServeOptions {
  /** The address to listen on. */
  readonly host: string;
  /** 0 takes a free port. A listener without a port is not started. */
  readonly ports: Readonly<Partial<Record<ListenerName, number | undefined>>>;
  /** The address that is advertised to Kafka's clients. By default it is the address that each has reached. */
  readonly kafkaAdvertise?: HostPort | undefined;
  /** Logins that last as long as the server, beside those of `user add`. */
  readonly users: readonly { readonly name: string; readonly password: string }[];
  /** The certificate and its key, in PEM. */
  readonly tls?: { readonly cert: string; readonly key: string } | undefined;
  readonly allowsPlainText: boolean;
  readonly tokenSeconds: number;
  readonly maxBodyBytes: number;
  /** The most documents in one answer; 0 is no limit. Without it, only the REST API has one. */
  readonly resultLimit: number | undefined;
  /** The pause between runs of what is due; 0 is never. */
  readonly tickSeconds: number;
  readonly graphql?: SchemaSource | undefined;
}

export const SERVE_DEFAULTS = {
  host: '127.0.0.1',
  ports: { admin: 8443, rest: 8243, grpc: 5678, kafka: 9092 },
  users: [],
  allowsPlainText: false,
  tokenSeconds: 1800,
  maxBodyBytes: 32 * 2 ** 20,
  resultLimit: 5000,
  tickSeconds: 15,
} as const satisfies ServeOptions;

export const HIGHEST_PORT = 65_535;

/** The range of each numeric option. A body becomes one string, which V8 limits to 512 MB. */
export const SERVE_RANGES = {
  tokenSeconds: [1, 2 ** 31],
  maxBodyBytes: [1024, 256 * 2 ** 20],
  resultLimit: [0, Number.MAX_SAFE_INTEGER],
  tickSeconds: [0, 86_400],
} as const;

export function parseAdvertised(text: string): HostPort {
  const address = readAddress(text);
  if (address && address.port !== 0 && !/^(0\.0\.0\.0|::)$/.test(address.host)) return address;
  throw invalid(
    `${quote(text)} is no address that a client can reach`,
    'write host or host:port, as in localhost:29092',
  );
}

/** `admin`, `rest` and `graphql` are URLs, `grpc` is an OJAI connection string without a login, and `kafka` is host:port. */
export type Addresses = Readonly<Partial<Record<ListenerName | 'graphql', string>>>;

export interface RunningServer {
  readonly addresses: Addresses;
  /** Lets the calls under way end, and cancels those that take more than a few seconds. */
  close(): Promise<void>;
}

export interface ServerSettings extends ServeOptions {
  /** These name the home, the clock, and the user who runs what is due. */
  readonly session: Settings;
  /** Gets a line for each thing that the server did by itself, and for each fault that is not a client's. */
  log(line: string): void;
}

/** The server is a front end of its own, so the others are handed this function. */
export type StartServer = (settings: ServerSettings) => Promise<RunningServer>;
