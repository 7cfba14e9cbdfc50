type Listener = 'admin' | 'rest' | 'grpc' | 'kafka';

export interface ServeOptions {
  /** Names and passwords that last as long as the server, beside those of `user add`. */
  readonly users?: Readonly<Record<string, string>> | undefined;
  /** By default 127.0.0.1. */
  readonly host?: string | undefined;
  /** By default each takes a free port. False leaves it off. */
  readonly ports?: { readonly [Name in Listener]?: number | false | undefined } | undefined;
  /** `host` or `host:port`, for Kafka clients that come through a forwarded port. */
  readonly kafkaAdvertise?: string | undefined;
  /** In PEM. */
  readonly tls?: { readonly cert: string; readonly key: string } | undefined;
  /** Lets it listen beyond loopback without TLS. */
  readonly allowPlaintext?: boolean | undefined;
  readonly tokenSeconds?: number | undefined;
  readonly maxBodyBytes?: number | undefined;
  /** The most documents in one answer; 0 is no limit. */
  readonly resultLimit?: number | undefined;
  /** The pause between runs of what is due; 0 is never. */
  readonly tickSeconds?: number | undefined;
  /** In SDL; by default a schema is inferred. */
  readonly graphqlSchema?: string | undefined;
  /** By default the server's log goes to standard error. */
  readonly onLog?: ((line: string) => void) | undefined;
}

export interface Server extends AsyncDisposable {
  /** Those of the ready line of `maprlite serve`: URLs, but `host:port` for Kafka and `host:port?options` for gRPC. */
  readonly addresses: { readonly [Name in Listener | 'graphql']?: string };
  close(): Promise<void>;
}
