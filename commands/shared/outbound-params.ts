// The flags of commands that send data to an HTTP endpoint.
import { type Endpoint, parseEndpoint } from '../../src/base/endpoint.ts';
import type { RetryPolicy } from '../../src/base/retry.ts';
import type { Cluster } from '../../src/cluster/cluster.ts';
import { type ParamType, param } from '../../src/core/command.ts';
import { integer } from '../../src/core/param-types.ts';

export const endpoint: ParamType<Endpoint> = { placeholder: 'url', reaches: () => 'the network', parse: parseEndpoint };

export const retriesParam = param(
  integer(0, 20),
  'How often to try again while the server is away or busy; 5 by default',
);

export function retryPolicyOf({ volumes }: Cluster, retries = 5): RetryPolicy {
  return { retries, checkCancelled: volumes.catalog.db.options.checkCancelled };
}
