// The keys of a manifest for "apply" and "describe". They are the flags of the commands that create each thing.
import { type Command, type Params, type ParamType, param } from '../../src/core/command.ts';
import { boolean, commaList, principal, text } from '../../src/core/param-types.ts';
import type { Kind, Schema } from '../../src/services/manifest/schema.ts';
import { importFiles } from '../import.ts';
import { mfsSetAce } from '../mfs/setace.ts';
import { roleSet } from '../role.ts';
import { policyCreate } from '../security.ts';
import { directoryCompression } from '../shared/mfs.ts';
import { pausedParam } from '../shared/replica/params.ts';
import { topicPath } from '../shared/stream-params.ts';
import { mountPath } from '../shared/volume/params.ts';
import { tierParams } from '../shared/volume/tier-params.ts';
import { streamCreate } from '../stream/create.ts';
import { streamProduce } from '../stream/produce.ts';
import { streamReplicaAutosetup } from '../stream/replica.ts';
import { topicCreate } from '../stream/topic.ts';
import { colpermSet } from '../table/cf/colperm.ts';
import { familyCreate } from '../table/cf/create.ts';
import { changelogAdd } from '../table/changelog.ts';
import { tableCreate } from '../table/create.ts';
import { indexAdd } from '../table/index.ts';
import { tableReplicaAutosetup } from '../table/replica.ts';
import { octalMode, volumeCreate } from '../volume/create.ts';
import { COMMANDS } from './commands.ts';

/** A command's parameters as keys of a manifest, where a flag that takes no value is set to true or false. */
function paramsOf({ params }: Command, ...without: string[]): Params {
  const kept = Object.entries(params).filter(([name]) => !without.includes(name));
  return Object.fromEntries(
    kept.map(([name, each]) => [name, each.type.placeholder ? each : { ...each, type: boolean }]),
  );
}

const ownPath = param(mountPath, 'Its path in this cluster');
const USE_ANCHOR = 'share settings with a YAML anchor and <<';
const TIER_FLAGS = [...Object.keys(tierParams), 'offloadschedule', 'compactionschedule'];
const scheduleName = param(text('name'), 'The name of a schedule, or 0 for none');

const topicName: ParamType<string> = {
  ...topicPath,
  parse(typed, context) {
    const { stream, topic } = topicPath.parse(typed, context);
    return `${stream}:${topic}`;
  },
};

const names = commaList(principal);
const members: ParamType<string[]> = {
  ...names,
  parse: (typed, context) => (typed ? names.parse(typed, context) : []),
};

const ROLE: Kind = {
  noun: 'role',
  key: 'name',
  params: { ...paramsOf(roleSet), users: param(members, 'Its users'), groups: param(members, 'Its groups') },
};
const POLICY: Kind = { noun: 'policy', key: 'name', params: paramsOf(policyCreate) };

const SCHEDULE: Kind = {
  noun: 'schedule',
  key: 'name',
  params: { name: param(text('name'), 'Its name') },
  extra: 'rules',
};

const VOLUME: Kind = {
  noun: 'volume',
  key: 'name',
  params: { ...paramsOf(volumeCreate, ...TIER_FLAGS), schedule: scheduleName, mirrorschedule: scheduleName },
  refused: Object.fromEntries(TIER_FLAGS.map((name) => [name, 'set up tiers with maprcli'])),
};

const DIRECTORY: Kind = {
  noun: 'directory',
  key: 'path',
  params: {
    path: ownPath,
    mode: param(octalMode, 'Its mode bits'),
    owner: param(principal, 'Its owner'),
    group: param(principal, 'Its group'),
    ...paramsOf(mfsSetAce, 'R', 'aces', 'preservemodebits', 'path'),
    allowinherit: param(boolean, 'Whether it starts with the ACEs of its parent'),
    compression: param(directoryCompression, 'How its new entries are compressed'),
    audit: param(boolean, 'Its audit bit'),
  },
};

const COLUMN: Kind = { noun: 'column', key: 'name', params: paramsOf(colpermSet, 'path', 'cfname') };
const INDEX: Kind = { noun: 'index', key: 'index', params: paramsOf(indexAdd, 'path') };
const TOPIC: Kind = { noun: 'topic', key: 'topic', params: paramsOf(topicCreate, 'path'), extra: 'data' };

const FAMILY: Kind = {
  noun: 'family',
  key: 'cfname',
  params: paramsOf(familyCreate, 'path'),
  lists: { columns: COLUMN },
};

function replicaKind(autosetup: Command): Kind {
  return { noun: 'replica', key: 'replica', params: { ...paramsOf(autosetup, 'path'), paused: pausedParam } };
}

const REPLICA = replicaKind(tableReplicaAutosetup);

const CHANGELOG: Kind = {
  noun: 'changelog',
  key: 'changelog',
  params: { ...paramsOf(changelogAdd, 'path'), changelog: param(topicName, 'Its stream and topic') },
};

const TABLE: Kind = {
  noun: 'table',
  key: 'path',
  params: { ...paramsOf(tableCreate, 'copymetafrom', 'copymetatype'), path: ownPath },
  lists: { families: FAMILY, indexes: INDEX, replicas: REPLICA, changelogs: CHANGELOG },
  extra: 'data',
  refused: { copymetafrom: USE_ANCHOR, copymetatype: USE_ANCHOR },
};

const STREAM: Kind = {
  noun: 'stream',
  key: 'path',
  params: { ...paramsOf(streamCreate, 'copymetafrom'), path: ownPath },
  lists: { topics: TOPIC, replicas: replicaKind(streamReplicaAutosetup) },
  refused: { copymetafrom: USE_ANCHOR },
};

export const SCHEMA: Schema = {
  sections: {
    roles: ROLE,
    policies: POLICY,
    schedules: SCHEDULE,
    volumes: VOLUME,
    directories: DIRECTORY,
    tables: TABLE,
    streams: STREAM,
  },
  nested: { family: FAMILY, column: COLUMN, index: INDEX, topic: TOPIC, replica: REPLICA, changelog: CHANGELOG },
  dataParams: {
    table: paramsOf(importFiles, 'source', 'table', 'dry-run', 'skip-bad', 'force', 'insertionorder'),
    topic: paramsOf(streamProduce, 'topic', 'file', 'value', 'header'),
  },
  commands: COMMANDS,
};
