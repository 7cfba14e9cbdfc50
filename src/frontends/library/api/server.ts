// Declares the options of `cluster.serve`, and the server that it returns.

type Listener = 'admin' | 'rest' | 'grpc' | 'kafka';

export interface ServeOptions {
  /** These names and passwords last as long as the server, beside those of `user add`. */
  readonly users?: Readonly<Record<string, string>> | undefined;
  /** The default host is 127.0.0.1. */
  readonly host?: string | undefined;
  /** By default each listener takes a free port. False turns a listener off. */
  readonly ports?: { readonly [Name in Listener]?: number | false | undefined } | undefined;
  /** Kafka clients are told this `host` or `host:port`, for use behind a forwarded port. */
  readonly kafkaAdvertise?: string | undefined;
  /** The certificate and its key are in PEM. */
  readonly tls?: { readonly cert: string; readonly key: string } | undefined;
  /** Lets the server listen beyond loopback without TLS. */
  readonly allowPlaintext?: boolean | undefined;
  readonly tokenSeconds?: number | undefined;
  readonly maxBodyBytes?: number | undefined;
  /** This limits the documents in one answer, and 0 means no limit. */
  readonly resultLimit?: number | undefined;
  /** The server runs due tasks at this interval, and 0 means never. */
  readonly tickSeconds?: number | undefined;
  /** The schema is written in SDL. By default one is inferred. */
  readonly graphqlSchema?: string | undefined;
  /** By default the server's log goes to standard error. */
  readonly onLog?: ((line: string) => void) | undefined;
}

export interface Server extends AsyncDisposable {
  /**
   * Addresses are URLs, as `maprlite serve` prints them, but `host:port` for Kafka and `host:port?options` for gRPC.
   */
  readonly addresses: { readonly [Name in Listener | 'graphql']?: string };
  close(): Promise<void>;
}
