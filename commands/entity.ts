import { invalid } from '../src/base/errors.ts';
import { sumOf } from '../src/base/iterate.ts';
import { once } from '../src/base/lazy.ts';
import { quote } from '../src/base/text.ts';
import { isShown, isShownEverything } from '../src/cluster/shown-volumes.ts';
import { defineCommand, type ParamType, param } from '../src/core/command.ts';
import type { Context } from '../src/core/context.ts';
import { accountId } from '../src/core/identity.ts';
import { Listing } from '../src/core/listing.ts';
import { boolean, commaList, integer, matching, principal, size } from '../src/core/param-types.ts';
import { actionRefused, namesIdentity } from '../src/storage/access/acl.ts';
import { alarmType, reviewAlarms } from '../src/storage/node/alarm-review.ts';
import type { Alarm } from '../src/storage/volumes/alarms.ts';
import { describeEntity, type Entity, type EntityKey } from '../src/storage/volumes/entities.ts';
import { asWarning } from '../src/storage/volumes/volumes.ts';
import { loggedIn } from './shared/cluster.ts';
import { inMegabytes, quotaInMegabytes } from './shared/sizes.ts';

interface EntityItem extends Entity {
  readonly id: number | undefined;
  volumeCount(): number;
  usedBytes(): number;
}

function itemOf({ cluster }: Context, entity: Entity): EntityItem {
  const { volumes } = cluster;
  const shown = once(() => volumes.entities.volumesOf(entity).filter((record) => isShown(cluster, record)));
  const usedIn = (id: number): number =>
    volumes.ifAvailable(id, () => volumes.inspect(id, (volume) => volume.usedBytes()), asWarning(cluster.caller)) ?? 0;
  return {
    ...entity,
    id: accountId(entity.type === 0 ? 'u' : 'g', entity.name),
    volumeCount: () => shown().length,
    usedBytes: () => sumOf(shown().map(({ id }) => usedIn(id))),
  };
}

/** A client of the server sees its own entity, and those that a volume which it is shown is charged to. */
function isVisible({ cluster }: Context, item: EntityItem): boolean {
  const kind = item.type === 0 ? 'User' : 'Group';
  return (
    isShownEverything(cluster) || namesIdentity({ kind, name: item.name }, cluster.caller) || item.volumeCount() > 0
  );
}

const listing = new Listing<EntityItem>([
  { name: 'EntityType', short: 't', isNumeric: true, get: ({ type }) => type },
  { name: 'EntityName', short: 'n', get: ({ name }) => name },
  {
    name: 'VolumeCount',
    short: 'vct',
    sortKey: 'entityvolumecount',
    isNumeric: true,
    get: (entity) => entity.volumeCount(),
  },
  { name: 'EntityQuota', short: 'qta', isNumeric: true, get: ({ quota }) => quotaInMegabytes(quota) },
  {
    name: 'EntityAdvisoryquota',
    short: 'aqt',
    isNumeric: true,
    get: ({ advisoryquota }) => quotaInMegabytes(advisoryquota),
  },
  {
    name: 'DiskUsage',
    short: 'dsu',
    sortKey: 'entitydiskusage',
    isNumeric: true,
    get: (entity) => inMegabytes(entity.usedBytes()),
  },
  { name: 'EntityId', short: 'id', isNumeric: true, get: ({ id }) => id ?? -1 },
  { name: 'EntityEmail', short: 'em', get: ({ email }) => email || undefined },
]);

const TYPE_HELP = '0 for a user, 1 for a group';
const keyParams = {
  type: param(integer(0, 1), TYPE_HELP, { required: true }),
  name: param(principal, 'The user or the group', { required: true }),
};

const typeAndName: ParamType<EntityKey> = {
  placeholder: 'type:name',
  parse(typed, context) {
    if (!/^[01]:/.test(typed)) throw invalid(`${quote(typed)} is not an entity`, 'write 0:<user> or 1:<group>');
    return { type: Number(typed[0]), name: principal.parse(typed.slice(2), context) };
  },
};

export const entityModify = defineCommand({
  dialect: 'maprcli',
  words: ['entity', 'modify'],
  summary: 'Set the quotas of users or groups, over all the volumes charged to them',
  params: {
    type: param(integer(0, 1), TYPE_HELP),
    name: param(principal, 'The user or the group', { conflicts: ['entities'] }),
    entities: param(commaList(typeAndName), 'Several at once, as 0:ana,1:sales'),
    quota: param(size, 'The size past which writes fail; 0 is no limit'),
    advisoryquota: param(size, 'The size past which an alarm is raised; 0 is no limit'),
    email: param(matching('address', /^([^\s@]+@[^\s@]+)?$/, 'an address such as ana@example.com'), 'Whom to tell', {
      recorded: true,
    }),
  },
  examples: [['entity modify -type 1 -name sales -quota 10G -advisoryquota 8G']],
  run({ type, name, entities, ...change }, { cluster }) {
    const keys = entities ?? (type !== undefined && name !== undefined && [{ type, name }]);
    if (!keys)
      throw invalid('give -type with -name, or -entities', 'as in "entity modify -type 0 -name ana -quota 1G"');
    cluster.volumes.entities.modify(cluster.caller, keys, change);
  },
});

export const entityInfo = defineCommand({
  dialect: 'maprcli',
  words: ['entity', 'info'],
  summary: 'Show the quotas and the usage of a user or a group, in MB',
  readOnly: true,
  params: { ...keyParams, ...listing.infoParams },
  examples: [['volume create -name shop -ae ana', 'entity info -type 0 -name ana']],
  run(args, context) {
    const item = itemOf(context, loggedIn(context).cluster.entities.require(args));
    if (!isVisible(context, item)) throw actionRefused(context.cluster.caller, 'fc', 'cluster');
    return listing.show([item], args);
  },
});

/** A user and a group can share a name. Only the description of a quota's alarm tells them apart. */
function isAbout({ name, entity, description, isManual }: Alarm, key: EntityKey): boolean {
  return (
    alarmType(name) === 'ae' && entity === key.name && (isManual === 1 || description.includes(describeEntity(key)))
  );
}

export const entityList = defineCommand({
  dialect: 'maprcli',
  words: ['entity', 'list'],
  summary: 'List the users and groups that volumes are charged to',
  readOnly: true,
  params: { ...listing.listParams, alarmedentities: param(boolean, 'Only those that have an alarm') },
  examples: [['entity list -sortby entitydiskusage']],
  run(args, context) {
    const { cluster } = loggedIn(context);
    const alarms = args.alarmedentities ? reviewAlarms(cluster, context.cluster.caller.now()) : undefined;
    const shown = cluster.entities.list().filter((entity) => alarms?.some((alarm) => isAbout(alarm, entity)) ?? true);
    return listing.show(
      shown.map((entity) => itemOf(context, entity)).filter((item) => isVisible(context, item)),
      args,
    );
  },
});

export const entityRemove = defineCommand({
  dialect: 'maprcli',
  words: ['entity', 'remove'],
  summary: 'Forget the quotas of a user or a group that has no volumes',
  params: keyParams,
  examples: [['entity modify -type 0 -name ana -quota 1G', 'entity remove -type 0 -name ana']],
  run: (key, { cluster }) => cluster.volumes.entities.remove(cluster.caller, key),
});
