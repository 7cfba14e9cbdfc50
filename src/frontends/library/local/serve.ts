// Implements `cluster.serve`: it checks the options, and starts the server in this process.

import { invalid } from '../../../base/errors.ts';
import { mistyped } from '../../../base/mistyped.ts';
import { escapeControls } from '../../../base/text.ts';
import { checkPassword, checkUserName } from '../../../cluster/users/accounts.ts';
import {
  HIGHEST_PORT,
  LISTENERS,
  parseAdvertised,
  SERVE_DEFAULTS,
  SERVE_RANGES,
  type ServeOptions,
  type StartServer,
} from '../../../core/serving.ts';
import type { SessionOptions } from '../../../core/session.ts';
import type * as Api from '../api/server.ts';
import { checkOptions, countArgument, resolving, textArgument } from '../errors.ts';

const LIMITS = ['tokenSeconds', 'maxBodyBytes', 'resultLimit', 'tickSeconds'] as const;

function portsOf(given: NonNullable<Api.ServeOptions['ports']>): ServeOptions['ports'] {
  checkOptions(given, LISTENERS);
  const entries = LISTENERS.map((name) => {
    const port = given[name] ?? 0;
    return [name, port === false ? undefined : countArgument(`the port ${name}`, port, 0, HIGHEST_PORT)];
  });
  return Object.fromEntries(entries);
}

function optionsOf(options: Api.ServeOptions): ServeOptions {
  checkOptions(options, [
    'users',
    'host',
    'ports',
    'kafkaAdvertise',
    'tls',
    'allowPlaintext',
    'graphqlSchema',
    'onLog',
    ...LIMITS,
  ]);
  const { users = {}, host = SERVE_DEFAULTS.host, ports = {}, kafkaAdvertise, tls, graphqlSchema } = options;
  const limit = (name: (typeof LIMITS)[number]): number => {
    const [lowest, highest] = SERVE_RANGES[name];
    return countArgument(name, options[name], lowest, highest) ?? SERVE_DEFAULTS[name];
  };
  return {
    host: textArgument('host', host),
    ports: portsOf(ports),
    kafkaAdvertise:
      kafkaAdvertise === undefined ? undefined : parseAdvertised(textArgument('kafkaAdvertise', kafkaAdvertise)),
    users: Object.entries(users).map(([name, password]) => {
      // The usual message would quote the password.
      if (typeof password !== 'string') throw invalid(`the password of ${name} must be a string`, 'pass a string');
      return { name: checkUserName(name), password: checkPassword(password) };
    }),
    tls: tls && { cert: textArgument('tls.cert', tls.cert), key: textArgument('tls.key', tls.key) },
    graphql:
      graphqlSchema === undefined
        ? undefined
        : { sdl: { name: 'graphqlSchema', text: textArgument('graphqlSchema', graphqlSchema) } },
    allowsPlainText: options.allowPlaintext === true,
    tokenSeconds: limit('tokenSeconds'),
    maxBodyBytes: limit('maxBodyBytes'),
    resultLimit: options.resultLimit === undefined ? undefined : limit('resultLimit'),
    tickSeconds: limit('tickSeconds'),
  };
}

function toStandardError(line: string): void {
  process.stderr.write(`maprlite: ${escapeControls(line)}\n`);
}

export async function serve(
  startServer: StartServer,
  { clock, ...session }: SessionOptions,
  options: Api.ServeOptions,
): Promise<Api.Server> {
  const settings = optionsOf(options);
  const { onLog: log = toStandardError } = options;
  if (typeof log !== 'function') throw mistyped('onLog', 'a function', log);
  if (clock)
    throw invalid(
      "the server's threads cannot call the function that now names",
      'open the cluster with a Date, or without now',
    );
  const running = await startServer({ ...settings, session, log });
  const close = (): Promise<void> => resolving(running.close);
  return { addresses: running.addresses, close, [Symbol.asyncDispose]: close };
}
