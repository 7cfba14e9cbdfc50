import { compareText } from '../../src/base/text.ts';
import type { Cluster } from '../../src/cluster/cluster.ts';
import type { Cell, Row } from '../../src/core/output.ts';
import { readIndexes } from '../../src/datasets/documents/indexes/records.ts';
import { usualDefinition } from '../../src/datasets/streams/definition.ts';
import { Stream } from '../../src/datasets/streams/stream.ts';
import { formatColumn, hasAces } from '../../src/datasets/table/columns.ts';
import {
  aceNamesOf,
  DEFAULT_ATTRIBUTES,
  DEFAULT_FAMILY,
  type Family,
  newFamily,
  type TableDefinition,
} from '../../src/datasets/table/definition.ts';
import { formatKey } from '../../src/datasets/table/regions/keys.ts';
import { splitsOf } from '../../src/datasets/table/regions/manage.ts';
import { Table } from '../../src/datasets/table/table.ts';
import {
  familyState,
  indexState,
  replicaState,
  type State,
  stateOf,
  tableState,
  topicState,
} from '../../src/services/manifest/states.ts';
import { targetsOf } from '../../src/services/manifest/survey.ts';
import { Dataset } from '../../src/services/replication/dataset.ts';
import type { Node } from '../../src/storage/files/node.ts';
import type { Link } from '../../src/storage/replica-queue/links.ts';
import { upstreamsOf } from '../../src/storage/replica-queue/upstreams.ts';
import { USUAL_OPTIONS } from '../shared/replica/params.ts';
import { CHANGELOG, COLUMN, FAMILY, INDEX, type Kind, REPLICA, STREAM, TABLE, TOPIC } from './kinds.ts';

/** The keys of a kind whose values are not the usual ones, in the order of its flags. */
export function unusual({ params }: Kind, state: State, usual: State): State {
  return stateOf(
    Object.fromEntries(Object.keys(params).map((key) => [key, state[key] === usual[key] ? undefined : state[key]])),
  );
}

export function withLists(row: Row, lists: Readonly<Record<string, readonly Cell[]>>): Row {
  return { ...row, ...Object.fromEntries(Object.entries(lists).filter(([, { length }]) => length > 0)) };
}

/** A replica in another cluster is not described itself, so its link back is told from this end. */
function sendsBack(cluster: Cluster, { volume, uuid, path }: Dataset, { target }: Link): boolean {
  if (target.cluster === cluster.volumes.clusterName) return false;
  if (!cluster.clusters.has(target.cluster))
    return upstreamsOf(volume.db, uuid).some((upstream) => upstream.uuid === target.address?.uuid);
  const replica = target.address && Dataset.at(cluster.other(target.cluster), target.address);
  return replica !== undefined && targetsOf(cluster, replica.node).has(path);
}

function describeLinks(cluster: Cluster, node: Node, kind: 'replica' | 'changelog'): Row[] {
  const source = new Dataset(node, cluster.caller);
  return [...targetsOf(cluster, node, kind)]
    .sort(([a], [b]) => compareText(a, b))
    .map(([to, link]) => {
      const state = { ...replicaState(link, source.type), multimaster: sendsBack(cluster, source, link) };
      const usual = { ...stateOf(USUAL_OPTIONS), multimaster: false };
      return { [kind]: to, ...unusual(kind === 'replica' ? REPLICA : CHANGELOG, state, usual) };
    });
}

function describeFamily(definition: TableDefinition, family: Family, compression: string): Row[] {
  const { cfname } = family;
  const columns = (family.columns ?? [])
    .filter(hasAces)
    .map((column) => ({ name: formatColumn(definition, column), ...unusual(COLUMN, stateOf(column), {}) }));
  const usual = familyState(newFamily(definition, cfname, [], compression));
  const rest = withLists(unusual(FAMILY, familyState(family), usual), { columns });
  const isImplied = definition.type === 'json' && cfname === DEFAULT_FAMILY && Object.keys(rest).length === 0;
  return isImplied ? [] : [{ cfname, ...rest }];
}

export function describeTable(cluster: Cluster, node: Node): Row {
  const table = new Table(node, cluster.caller);
  const record = table.describe();
  const { definition } = record;
  const { type } = definition;
  const { audited, compression } = (node.parent ?? node).inode;
  const aces = Object.fromEntries(aceNamesOf(type).map((name) => [name, `u:${cluster.caller.user.name}`]));
  const usual = { ...DEFAULT_ATTRIBUTES, ...aces, securitypolicy: '', audit: audited === 1, splits: '' };
  const splits = splitsOf(table).map((key) => formatKey(key, type));
  const indexes = readIndexes(table.volume.db, record);
  return withLists(
    {
      path: node.path,
      ...unusual(TABLE, { ...tableState(definition, node.inode), splits: splits.join() }, stateOf(usual)),
    },
    {
      families: definition.families.flatMap((family) => describeFamily(definition, family, compression)),
      indexes: indexes.map((index) => ({ index: index.name, ...unusual(INDEX, indexState(index), { hashed: false }) })),
      replicas: describeLinks(cluster, node, 'replica'),
      changelogs: describeLinks(cluster, node, 'changelog'),
    },
  );
}

export function describeStream(cluster: Cluster, node: Node): Row {
  const stream = new Stream(node, cluster.caller);
  const { definition } = stream.describe();
  const usual = usualDefinition(cluster.caller.user.name, (node.parent ?? node).inode.compression);
  const usualTopic = { partitions: definition.defaultpartitions, timestamptype: definition.defaulttimestamptype };
  return withLists(
    { path: node.path, ...unusual(STREAM, stateOf(definition), stateOf(usual)) },
    {
      topics: stream.topics().map((topic) => ({ topic: topic.name, ...unusual(TOPIC, topicState(topic), usualTopic) })),
      replicas: describeLinks(cluster, node, 'replica'),
    },
  );
}
