import { invalid } from '../src/base/errors.ts';
import type { Cluster } from '../src/cluster/cluster.ts';
import { isShownEverything, shownVolumes } from '../src/cluster/shown-volumes.ts';
import { defineCommand, param } from '../src/core/command.ts';
import { Listing } from '../src/core/listing.ts';
import { asLines } from '../src/core/output.ts';
import { boolean, choice, text } from '../src/core/param-types.ts';
import { ALARM_NAMES, ALARM_TYPES, alarmType, reviewAlarms } from '../src/storage/node/alarm-review.ts';
import { ClusterNode } from '../src/storage/node/node.ts';
import type { Alarm } from '../src/storage/volumes/alarms.ts';
import { loggedIn } from './shared/cluster.ts';

const RAISE = 'alarm raise -alarm NODE_ALARM_DEBUG_LOGGING';
const alarmName = choice(...ALARM_NAMES);
const entityParam = param(text('name'), 'The node, volume, user or group that it is about');

const listing = new Listing<Alarm>([
  { name: 'entity', get: ({ entity }) => entity },
  { name: 'alarm name', short: 'an', sortKey: 'alarmname', get: ({ name }) => name },
  {
    name: 'alarm state',
    short: 'as',
    sortKey: 'alarmstate',
    isNumeric: true,
    get: ({ cleared }) => Number(cleared === null),
  },
  {
    name: 'alarm statechange time',
    short: 'at',
    sortKey: 'alarmtime',
    isNumeric: true,
    get: ({ raised, cleared }) => cleared ?? raised,
  },
  { name: 'description', short: 'des', get: ({ description }) => description },
]);

/** The entity under the name that alarms give it. It must exist. */
function entityFor({ volumes }: Cluster, alarm: string, given: string | undefined): string {
  const type = alarmType(alarm);
  if (type === 'node') {
    const node = new ClusterNode(volumes);
    if (given !== undefined) node.requireNamed(given);
    return node.hostname;
  }
  if (type === 'cluster') {
    if (given === undefined || ['CLUSTER', volumes.clusterName].includes(given)) return 'CLUSTER';
    throw invalid(`${alarm} is about the whole cluster`, 'leave out -entity');
  }
  if (given === undefined)
    throw invalid(`${alarm} needs -entity`, `name the ${type === 'ae' ? 'user or group' : 'volume'}`);
  if (type === 'volume') return volumes.catalog.require(given).name;
  return (
    volumes.entities.list().find(({ name }) => name === given) ?? volumes.entities.require({ type: 0, name: given })
  ).name;
}

function shownAlarms(cluster: Cluster, alarms: Alarm[]): Alarm[] {
  if (isShownEverything(cluster)) return alarms;
  const volumes = shownVolumes(cluster);
  const isAboutShown = ({ name, entity }: Alarm): boolean =>
    alarmType(name) === 'volume'
      ? volumes.some((each) => each.name === entity)
      : alarmType(name) !== 'ae' ||
        entity === cluster.caller.user.name ||
        volumes.some(({ settings }) => settings.ae === entity);
  // This description names the table whose changes wait, in whichever volume.
  const withoutTable = (alarm: Alarm): Alarm =>
    alarm.name === 'NODE_ALARM_SERVICE_GATEWAY_DOWN' ? { ...alarm, description: 'a gateway is down' } : alarm;
  return alarms.filter(isAboutShown).map(withoutTable);
}

function clearWhere({ volumes, caller }: Cluster, isMeant: (alarm: Alarm) => boolean): void {
  volumes.requireClusterAction(caller, 'fc');
  volumes.changeCatalog(() => volumes.alarms.clear(volumes.alarms.raised().filter(isMeant), caller.now()));
}

export const alarmList = defineCommand({
  dialect: 'maprcli',
  words: ['alarm', 'list'],
  summary: 'List the alarms that are raised',
  readOnly: true,
  params: {
    type: param(choice(...ALARM_TYPES), 'Only the alarms of this kind of entity'),
    entity: entityParam,
    alarm: param(alarmName, 'Only the alarms of this name'),
    summary: param(boolean, 'Count the alarms of each name instead'),
    history: param(boolean, 'List the alarms that were cleared instead'),
    ...listing.listParams,
  },
  examples: [[RAISE, 'alarm list -type node']],
  run(args, context) {
    const { cluster } = loggedIn(context);
    const raised = reviewAlarms(cluster, context.cluster.caller.now());
    const alarms = shownAlarms(context.cluster, args.history ? cluster.alarms.history() : raised).filter(
      ({ name, entity }) =>
        (args.type ?? alarmType(name)) === alarmType(name) &&
        (args.entity ?? entity) === entity &&
        (args.alarm ?? name) === name,
    );
    if (!args.summary) return listing.show(alarms, args);
    if (args.columns || args.sortby) throw invalid('a summary has its own columns', 'leave out -columns and -sortby');
    const names = alarms.filter((alarm) => args.filter?.(alarm) ?? true).map(({ name }) => name);
    const rows = [...new Set(names)].map((name) => ({
      'alarm name': name,
      count: names.filter((each) => each === name).length,
    }));
    return {
      kind: 'rows',
      rows: (args.sortorder === 'desc' ? rows.reverse() : rows).slice(args.start).slice(0, args.limit),
    };
  },
});

export const alarmRaise = defineCommand({
  dialect: 'maprcli',
  words: ['alarm', 'raise'],
  summary: 'Raise an alarm, which stays until it is cleared',
  params: {
    alarm: param(alarmName, 'Its name, from alarm names', { required: true }),
    entity: entityParam,
    description: param(text('text'), 'Why it is raised'),
  },
  examples: [[`${RAISE} -description 'tracing a fault'`]],
  run({ alarm: name, entity, description = '' }, { cluster }) {
    const { volumes, caller } = cluster;
    volumes.requireClusterAction(caller, 'fc');
    volumes.changeCatalog(() => {
      volumes.alarms.raise({ name, entity: entityFor(cluster, name, entity), description }, caller.now(), true);
    });
  },
});

export const alarmClear = defineCommand({
  dialect: 'maprcli',
  words: ['alarm', 'clear'],
  summary: 'Clear an alarm, on one entity or on all',
  details: 'An alarm whose cause remains is raised again.',
  params: { alarm: param(alarmName, 'Its name', { required: true }), entity: entityParam },
  examples: [[RAISE, 'alarm clear -alarm NODE_ALARM_DEBUG_LOGGING']],
  run({ alarm, entity: given }, { cluster }) {
    // An alarm can outlive its entity.
    const isAsStored = given === undefined || cluster.volumes.alarms.raised().some(({ entity }) => entity === given);
    const meant = isAsStored ? given : entityFor(cluster, alarm, given);
    clearWhere(cluster, ({ name, entity }) => name === alarm && (meant ?? entity) === entity);
  },
});

export const alarmClearAll = defineCommand({
  dialect: 'maprcli',
  words: ['alarm', 'clearall'],
  summary: 'Clear every alarm',
  params: {},
  examples: [[RAISE, 'alarm clearall']],
  run: (_, { cluster }) => clearWhere(cluster, () => true),
});

export const alarmNames = defineCommand({
  dialect: 'maprcli',
  words: ['alarm', 'names'],
  summary: 'List the names that alarms can have',
  readOnly: true,
  params: {},
  examples: [['alarm names']],
  run: () => asLines('name')(ALARM_NAMES.map((name) => ({ name }))),
  layout: asLines('name'),
});
