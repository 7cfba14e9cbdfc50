import { availableParallelism, freemem, loadavg, totalmem, uptime } from 'node:os';
import { invalid } from '../src/base/errors.ts';
import { type Args, argsOf, defineCommand, param } from '../src/core/command.ts';
import { type Field, Listing } from '../src/core/listing.ts';
import { boolean, choice, text } from '../src/core/param-types.ts';
import { setGatewayService } from '../src/services/replication/gateway/service.ts';
import { alarmType, reviewAlarms } from '../src/storage/node/alarm-review.ts';
import { addresses, diskSpace, PORTS } from '../src/storage/node/machine.ts';
import { ClusterNode, SERVICES } from '../src/storage/node/node.ts';
import { loggedIn, nodeNames } from './shared/cluster.ts';
import { inGigabytes, inMegabytes } from './shared/sizes.ts';
import { topologyPath } from './shared/volume/params.ts';

function figure(name: string, short: string, get: (node: ClusterNode) => number): Field<ClusterNode> {
  return { name, short, isNumeric: true, get };
}

/** The vendor's codes: 0 is healthy, 2 is degraded. */
function healthOf(node: ClusterNode): [number, string] {
  return node.runningServices().length === SERVICES.size ? [0, 'Healthy'] : [2, 'One or more services is down'];
}

const listing = new Listing<ClusterNode>(
  [
    { name: 'hostname', short: 'hn', get: (node) => node.hostname },
    { name: 'id', get: (node) => node.ids.node },
    { name: 'service', short: 'svc', isList: true, get: (node) => node.runningServices().join(',') },
    { name: 'configuredservice', short: 'csvc', isList: true, get: () => [...SERVICES.keys()].join(',') },
    { name: 'racktopo', short: 'rp', get: (node) => node.topology },
    figure('health', 'h', (node) => healthOf(node)[0]),
    { name: 'healthDesc', short: 'hd', get: (node) => healthOf(node)[1] },
    figure('cpus', 'cpc', availableParallelism),
    figure('utilization', 'cpt', cpuPercent),
    figure('uptime', 'cpu', () => Math.floor(uptime())),
    figure('disks', 'dsc', () => 1),
    figure('faileddisks', 'nfd', () => 0),
    figure('mtotal', 'mt', () => inMegabytes(totalmem())),
    figure('mused', 'mu', () => inMegabytes(totalmem() - freemem())),
    figure('dtotal', 'dst', (node) => inGigabytes(diskSpace(node.cluster).total)),
    figure('dused', 'dsu', (node) => inGigabytes(diskSpace(node.cluster).used)),
    figure('davail', 'dsa', (node) => inGigabytes(diskSpace(node.cluster).available)),
    { name: 'ip', isList: true, get: () => addresses().join(',') },
  ],
  ['hostname', 'service', 'healthDesc', 'ip'],
);

/** The last minute's load, as a share of the cores. */
export function cpuPercent(): number {
  return Math.min(100, Math.round((100 * (loadavg()[0] ?? 0)) / availableParallelism()));
}

export const nodeList = defineCommand({
  dialect: 'maprcli',
  words: ['node', 'list'],
  summary: 'List the one node: this machine',
  details: 'hostname and ip are always shown. Memory is in MB, and disk space in GB.',
  readOnly: true,
  params: {
    ...listing.listParams,
    alarmednodes: param(boolean, 'Only if it has an alarm'),
    nfsnodes: param(boolean, 'Only if it runs nfs'),
  },
  examples: [['node list -columns svc'], ["node list -filter '[csvc==cldb]' -json"]],
  run(args, context) {
    const node = loggedIn(context);
    const isAlarmed = (): boolean =>
      reviewAlarms(node.cluster, context.cluster.caller.now()).some(({ name }) => alarmType(name) === 'node');
    const isShown = (!args.alarmednodes || isAlarmed()) && (!args.nfsnodes || node.runningServices().includes('nfs'));
    const between = args.columns?.filter(({ name }) => name !== 'hostname' && name !== 'ip');
    const columns = between && [...listing.fieldsNamed('hostname'), ...between, ...listing.fieldsNamed('ip')];
    return listing.show(isShown ? [node] : [], { ...args, columns });
  },
});

export const nodeCldbMaster = defineCommand({
  dialect: 'maprcli',
  words: ['node', 'cldbmaster'],
  summary: 'Show the node that holds the catalog',
  readOnly: true,
  params: {},
  examples: [['node cldbmaster']],
  run(_, context) {
    const { ids, hostname } = loggedIn(context);
    return { kind: 'rows', rows: [{ cldbmaster: `ServerID: ${ids.node} HostName: ${hostname}` }] };
  },
});

export const nodeListCldbs = defineCommand({
  dialect: 'maprcli',
  words: ['node', 'listcldbs'],
  summary: 'List the CLDB nodes',
  readOnly: true,
  params: {},
  examples: [['node listcldbs']],
  run: (_, context) => ({ kind: 'rows', rows: [{ CLDBs: loggedIn(context).hostname }] }),
});

export const nodeListZookeepers = defineCommand({
  dialect: 'maprcli',
  words: ['node', 'listzookeepers'],
  summary: 'List the ZooKeeper addresses, as -zkconnect takes them',
  readOnly: true,
  params: {},
  examples: [['node listzookeepers']],
  run: (_, context) => ({ kind: 'rows', rows: [{ Zookeepers: `${loggedIn(context).hostname}:${PORTS.zookeeper}` }] }),
});

export const nodeTopology = defineCommand({
  dialect: 'maprcli',
  words: ['node', 'topo'],
  summary: 'List the racks that lead to the node',
  readOnly: true,
  params: { path: param(topologyPath, 'Only this rack and those below it', { default: '/' }) },
  examples: [['node topo']],
  run({ path }, context) {
    const names = loggedIn(context).rack.split('/').filter(Boolean);
    const racks = ['/', ...names.map((_, at) => `/${names.slice(0, at + 1).join('/')}`)];
    const shown = racks.filter((rack) => `${rack}/`.startsWith(path.replace(/\/?$/, '/')));
    return { kind: 'rows', rows: shown.map((rack) => ({ path: rack })) };
  },
});

export const nodeMove = defineCommand({
  dialect: 'maprcli',
  words: ['node', 'move'],
  summary: 'Move the node to another rack',
  params: {
    serverids: param(nodeNames, 'The id of the node, or its name', { required: true, many: true }),
    topology: param(topologyPath, 'The rack', { required: true, recorded: true }),
  },
  examples: [['node move -serverids localhost -topology /data/rack2']],
  run({ serverids, topology }, { cluster }) {
    const node = new ClusterNode(cluster.volumes);
    for (const name of serverids.flat()) node.requireNamed(name);
    node.move(cluster.caller, topology);
  },
});

const action = choice('start', 'stop', 'restart');
const older = (service: string) => param(action, `The same as -name ${service} -action`, { recorded: true });
const olderParams = {
  cldb: older('cldb'),
  fileserver: older('fileserver'),
  nfs: older('nfs'),
  gateway: param(action, 'The same as -name gateway -action'),
  apiserver: older('apiserver'),
};

const serviceParams = {
  name: param(text('service', [...SERVICES.keys()]), 'The service'),
  action: param(action, 'What to do with it'),
  ...olderParams,
  nodes: param(nodeNames, 'The nodes to act on', { many: true, conflicts: ['filter'] }),
  filter: param(listing.filterType, 'Act on the nodes that match'),
};

function wantedActions(args: Args<typeof serviceParams>): Map<string, string> {
  const { name, action } = args;
  const actions: [string, string][] = Object.entries(argsOf(olderParams, args));
  if (name !== undefined && action) actions.push([name.toLowerCase(), action]);
  if (actions.length === 0 || (name === undefined) !== (action === undefined)) {
    throw invalid('give -name with -action', 'as in "node services -name gateway -action restart -nodes localhost"');
  }
  return new Map(actions);
}

export const nodeServices = defineCommand({
  dialect: 'maprcli',
  words: ['node', 'services'],
  summary: 'Start, stop or restart a service',
  details:
    'A stopped gateway takes no changes for the replicas in its cluster, and its processes end. Of the other services ' +
    'only the state is recorded, for listings and alarms.',
  params: serviceParams,
  examples: [['node services -name gateway -action restart -nodes localhost']],
  async run(args, { cluster, session }) {
    const node = new ClusterNode(cluster.volumes);
    const actions = wantedActions(args);
    if (!args.nodes && !args.filter) throw invalid('give -nodes or -filter', `the only node is ${node.hostname}`);
    for (const name of args.nodes?.flat() ?? []) node.requireNamed(name);
    if (args.filter && !args.filter(node))
      throw invalid('no node matches the filter', '"node list -json" shows the fields');
    node.setServices(cluster.caller, new Map([...actions].map(([name, each]) => [name, each !== 'stop'])));
    const onGateway = actions.get('gateway');
    if (!onGateway) return;
    if (onGateway !== 'start') await setGatewayService(cluster, session.ownProgram(), false);
    if (onGateway !== 'stop') await setGatewayService(cluster, session.ownProgram(), true);
  },
});
