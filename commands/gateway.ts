import { Errno, MaprError } from '../src/base/errors.ts';
import type { Cluster } from '../src/cluster/cluster.ts';
import { defineCommand, param } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';
import { flag, integer, text } from '../src/core/param-types.ts';
import { formatAddress, type HostPort, parseAddress } from '../src/services/replication/gateway/addresses.ts';
import { usualPort } from '../src/services/replication/gateway/conf.ts';
import { Gateway } from '../src/services/replication/gateway/listener.ts';
import { setGatewayService } from '../src/services/replication/gateway/service.ts';
import { Supervisor } from '../src/services/replication/gateway/supervisor.ts';
import { Listeners } from '../src/storage/node/listeners.ts';
import { ClusterNode } from '../src/storage/node/node.ts';
import { loggedIn } from './shared/cluster.ts';

const START_AND_STOP = ['gateway start --listen 127.0.0.1:0', 'gateway status', 'gateway stop'];

const address = { placeholder: 'host[:port]', parse: parseAddress };
const cluster = param(text('name'), 'The cluster of this home whose gateway it is');
const listen = param(address, 'Where to listen. The usual port is 7660, and 0 takes a free one', {
  default: '127.0.0.1',
});

function chosen(home: Cluster, name: string | undefined): Cluster {
  return name === undefined ? home : home.other(name);
}

function withPort({ volumes }: Cluster, { host, port = usualPort(volumes) }: HostPort): HostPort {
  return { host, port };
}

export const gatewayServe = defineCommand({
  dialect: 'maprlite',
  words: ['gateway', 'serve'],
  summary: 'Run a gateway in the foreground',
  details: "It serves the other homes that hold a ticket, and sends what waits in this cluster's queues.",
  params: { listen, cluster, duration: param(integer(0), 'End after this many seconds') },
  examples: [['gateway serve --listen 127.0.0.1:0 --duration 0']],
  async run(args, context) {
    const own = chosen(context.cluster, args.cluster);
    const { duration = Number.POSITIVE_INFINITY } = args;
    let bound = '';
    await new Gateway(own).serve(withPort(own, args.listen), duration * 1000, (at) => {
      bound = at;
      context.host.showProgress({ label: `Listening on ${at}` });
    });
    return say(`The gateway on ${bound} has stopped.`, { address: bound });
  },
});

export const gatewayStart = defineCommand({
  dialect: 'maprlite',
  words: ['gateway', 'start'],
  summary: 'Start a gateway in the background, with a supervisor that restarts it',
  details:
    'A dead gateway is restarted three times, and three times more after each services.retryinterval.time.sec of ' +
    'conf/warden.conf. From now on "node services" stops and starts it too.',
  params: { listen, cluster, foreground: param(flag, 'Be the supervisor, as under systemd or in a container') },
  examples: [START_AND_STOP],
  async run(args, context) {
    const own = chosen(context.cluster, args.cluster);
    const program = context.session.ownProgram();
    const supervisor = new Supervisor(own, program);
    if (new ClusterNode(own.volumes).stoppedServices().includes('gateway')) await setGatewayService(own, program, true);
    const at = await supervisor.configure(withPort(own, args.listen));
    if (args.foreground) return supervisor.supervise(at);
    await supervisor.start(at);
    return say(`A gateway of ${own.volumes.clusterName} listens on ${at}.`, { address: at });
  },
});

export const gatewayStop = defineCommand({
  dialect: 'maprlite',
  words: ['gateway', 'stop'],
  summary: 'End gateway processes, and forget them',
  details: 'Replicas within this home carry on. "node services" stops those too.',
  params: { listen: param(address, 'Only the gateway at this address'), cluster },
  examples: [START_AND_STOP],
  async run(args, context) {
    const own = chosen(context.cluster, args.cluster);
    const supervisor = new Supervisor(own, context.session.ownProgram());
    const listeners = new Listeners(own.volumes);
    const named = args.listen && formatAddress(withPort(own, args.listen));
    const addresses = listeners
      .list()
      .flatMap((each) => (each.address === (named ?? each.address) ? each.address : []));
    if (named && addresses.length === 0)
      throw new MaprError(Errno.notFound, `there is no gateway at ${named}`, { hint: 'see "gateway status"' });
    for (const each of addresses) listeners.remove(each);
    await supervisor.awaitStopped(addresses);
  },
});

export const gatewayStatus = defineCommand({
  dialect: 'maprlite',
  words: ['gateway', 'status'],
  summary: "List this cluster's gateway processes",
  details: 'retryAt is when a supervisor that has used up its restarts tries again.',
  params: { cluster },
  examples: [START_AND_STOP],
  run(args, context) {
    const node = loggedIn({ ...context, cluster: chosen(context.cluster, args.cluster) });
    const listeners = new Listeners(node.cluster);
    const isStopped = node.stoppedServices().includes('gateway');
    const rows = listeners.list().map(({ address: at, pid, supervisorPid, restarts, retryAt, lastExit }) => {
      const [isRunning, isWatched] = [listeners.isRunning(at), listeners.isSupervised(at)];
      return {
        address: at,
        state: isRunning ? 'running' : isStopped ? 'stopped' : isWatched && !retryAt ? 'starting' : 'failed',
        pid: (isRunning && pid) || '',
        supervisorPid: (isWatched && supervisorPid) || '',
        restarts,
        retryAt: isWatched && retryAt ? new Date(retryAt).toISOString() : '',
        lastExit: lastExit ?? '',
      };
    });
    return { kind: 'rows', rows };
  },
});
