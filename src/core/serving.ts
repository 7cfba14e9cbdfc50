// Defines the server's options and interface, which `serve`, the library and the server itself share.
import { invalid } from '../base/errors.ts';
import { quote } from '../base/text.ts';
import type { SdlText } from '../query/graphql/model/sdl.ts';
import { type HostPort, readAddress } from '../services/replication/gateway/addresses.ts';
import type { Settings } from './settings.ts';

export const LISTENERS = ['admin', 'rest', 'grpc', 'kafka'] as const;
export type ListenerName = (typeof LISTENERS)[number];

/** GraphQL's schema comes from a file's text, or is inferred from tables. */
export type SchemaSource = { readonly sdl: SdlText } | { readonly tables: readonly string[] };

export interface ServeOptions {
  /** The server listens on this address. */
  readonly host: string;
  /** Port 0 takes a free port. A listener without a port is not started. */
  readonly ports: Readonly<Partial<Record<ListenerName, number | undefined>>>;
  /** Kafka's clients are told this address. By default each is told the address that it connected to. */
  readonly kafkaAdvertise?: HostPort | undefined;
  /** These logins last as long as the server, beside those of `user add`. */
  readonly users: readonly { readonly name: string; readonly password: string }[];
  /** The certificate and its key are in PEM. */
  readonly tls?: { readonly cert: string; readonly key: string } | undefined;
  readonly allowsPlainText: boolean;
  readonly tokenSeconds: number;
  readonly maxBodyBytes: number;
  /** This limits the documents in one answer, and 0 means no limit. By default only the REST API has a limit. */
  readonly resultLimit: number | undefined;
  /** The server runs due tasks at this interval, and 0 means never. */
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

/** Each numeric option has a range. A body becomes one string, which V8 limits to 512 MB. */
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
  /** These settings name the home, the clock, and the user who runs due tasks. */
  readonly session: Settings;
  /** Receives a line for each background task of the server, and for each fault that is not a client's. */
  log(line: string): void;
}

/** The server is a front end of its own, so the others are handed this function. */
export type StartServer = (settings: ServerSettings) => Promise<RunningServer>;
