import { readFileSync } from 'node:fs';
import { invalid, within } from '../src/base/errors.ts';
import { onHostPath } from '../src/base/path-errors.ts';
import { checkPassword, checkUserName } from '../src/cluster/users/accounts.ts';
import { type Args, defineCommand, type Param, type ParamType, param } from '../src/core/command.ts';
import type { Output } from '../src/core/output.ts';
import { flag, hostPath, integer, matching, size } from '../src/core/param-types.ts';
import {
  type Addresses,
  HIGHEST_PORT,
  LISTENERS,
  type ListenerName,
  parseAdvertised,
  SERVE_DEFAULTS,
  SERVE_RANGES,
  type ServeOptions,
} from '../src/core/serving.ts';
import { graphqlParams, schemaSourceOf } from './shared/graphql-params.ts';

const USER_VARIABLE = 'MAPRLITE_SERVE_USER';

function parseLogin(typed: string): ServeOptions['users'][number] {
  const colon = typed.indexOf(':');
  if (colon < 0) throw invalid('this is not name:password', 'write a colon between the two');
  return { name: checkUserName(typed.slice(0, colon)), password: checkPassword(typed.slice(colon + 1)) };
}

const port: ParamType<number | 'off'> = {
  placeholder: 'n|off',
  parse: (typed, context) => (typed === 'off' ? typed : integer(0, HIGHEST_PORT).parse(typed, context)),
};

const bodySize: ParamType<number> = {
  ...size,
  parse(typed, context) {
    const bytes = size.parse(typed, context);
    const [least, most] = SERVE_RANGES.maxBodyBytes;
    if (bytes >= least && bytes <= most) return bytes;
    throw invalid('it is not between 1K and 256M', 'write a size such as 32M');
  },
};

function portParam(name: ListenerName, what: string): Param<number | 'off', Record<never, never>> {
  return param(port, `The port of ${what}; ${SERVE_DEFAULTS.ports[name]} by default, and 0 takes a free one`);
}

const params = {
  user: param({ placeholder: 'name:password', parse: parseLogin }, `A login for this run only; also ${USER_VARIABLE}`, {
    many: true,
    secret: true,
  }),
  listen: param(
    matching(
      'address',
      /^([\w.-]+|[\da-f]*:[\da-f]*:[\w.:%-]*)$/i,
      'an address such as 0.0.0.0 or ::1, without a port',
    ),
    'The address to listen on',
    {
      default: SERVE_DEFAULTS.host,
    },
  ),
  port: param(
    integer(0, HIGHEST_PORT - LISTENERS.length + 1),
    'Use four ports in a row from this one; 0 takes free ones',
  ),
  'admin-port': portParam('admin', 'the admin REST API'),
  'rest-port': portParam('rest', "the gateway's REST API and of GraphQL"),
  'grpc-port': portParam('grpc', 'the OJAI clients'),
  'kafka-port': portParam('kafka', 'Kafka clients'),
  'kafka-advertise': param(
    { placeholder: 'host[:port]', parse: parseAdvertised },
    'The address that Kafka clients are told to use, where a container or a proxy forwards the port',
  ),
  cert: param(hostPath, 'Speak TLS on every port, with this PEM certificate'),
  key: param(hostPath, 'Its private key, unless the same file holds that'),
  'allow-plaintext': param(flag, 'Listen beyond loopback without TLS', { conflicts: ['cert'] }),
  'token-ttl': param(integer(...SERVE_RANGES.tokenSeconds), 'The seconds after which a token expires', {
    default: String(SERVE_DEFAULTS.tokenSeconds),
  }),
  'max-body': param(bodySize, 'The largest request', { default: `${SERVE_DEFAULTS.maxBodyBytes / 2 ** 20}M` }),
  'result-limit': param(
    integer(...SERVE_RANGES.resultLimit),
    `The most documents that the gateway gives for one query; 0 is no limit. By default, REST gives ${SERVE_DEFAULTS.resultLimit} and gRPC all`,
  ),
  'tick-interval': param(integer(...SERVE_RANGES.tickSeconds), 'The seconds between runs of what is due; 0 is never', {
    default: String(SERVE_DEFAULTS.tickSeconds),
  }),
  ...graphqlParams,
  duration: param(integer(0, 2 ** 21), 'Stop after this many seconds'),
};

type ServeArgs = Args<typeof params>;

function portsOf(args: ServeArgs): ServeOptions['ports'] {
  const entries = LISTENERS.map((name, at) => {
    const inRow = args.port ? args.port + at : args.port;
    const chosen = args[`${name}-port`] ?? inRow ?? SERVE_DEFAULTS.ports[name];
    return [name, chosen === 'off' ? undefined : chosen];
  });
  return Object.fromEntries(entries);
}

function tlsOf({ cert, key }: ServeArgs): ServeOptions['tls'] {
  if (key !== undefined && cert === undefined) throw invalid('--key needs --cert', 'give the certificate too');
  const read = (file: string): string => onHostPath(file, () => readFileSync(file, 'utf8'));
  return cert === undefined ? undefined : { cert: read(cert), key: read(key ?? cert) };
}

/** A result set, since that alone is printed at once in every form. */
function readyLine(addresses: Addresses): Output {
  const line = ['ready', ...Object.entries(addresses).map(([name, address]) => `${name}=${address}`)].join('  ');
  const documents = [JSON.stringify({ status: 'ready', ...addresses })];
  return { kind: 'result-set', names: [], cells: [], isFirst: true, lines: [line], documents };
}

export const serve = defineCommand({
  dialect: 'maprlite',
  words: ['serve'],
  scope: 'home',
  only: 'outside-shell',
  summary: 'Serve this home over REST, gRPC, Kafka and GraphQL, and run what is due',
  details:
    'It prints one line with its addresses when it is ready, and stops on Ctrl-C or SIGTERM. ' +
    'Nobody can log in before "user add" or --user. Other commands keep working meanwhile.',
  params,
  examples: [['serve --user mapr:secret --port 0 --json --duration 0']],
  async *run(args, context): AsyncGenerator<Output> {
    const { host, session } = context;
    const variable = session.options.env[USER_VARIABLE];
    const users = args.user ?? (variable ? [within(USER_VARIABLE, () => parseLogin(variable))] : []);
    const stopped = host.untilStopped(args.duration);
    const server = await host.serve({
      host: args.listen,
      ports: portsOf(args),
      kafkaAdvertise: args['kafka-advertise'],
      users,
      tls: tlsOf(args),
      allowsPlainText: args['allow-plaintext'] === true,
      tokenSeconds: args['token-ttl'],
      maxBodyBytes: args['max-body'],
      resultLimit: args['result-limit'],
      tickSeconds: args['tick-interval'],
      graphql: await schemaSourceOf(args),
    });
    try {
      yield readyLine(server.addresses);
      await stopped;
    } finally {
      await server.close();
    }
  },
});
