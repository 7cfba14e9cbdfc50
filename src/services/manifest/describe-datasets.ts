// Describes tables and streams as entries of a manifest.
import { compareText } from '../../base/text.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { readIndexes } from '../../datasets/documents/indexes/records.ts';
import { usualDefinition } from '../../datasets/streams/definition.ts';
import { Stream } from '../../datasets/streams/stream.ts';
import { formatColumn, hasAces } from '../../datasets/table/columns.ts';
import {
  aceNamesOf,
  DEFAULT_ATTRIBUTES,
  DEFAULT_FAMILY,
  type Family,
  newFamily,
  type TableDefinition,
} from '../../datasets/table/definition.ts';
import { formatKey } from '../../datasets/table/regions/keys.ts';
import { splitsOf } from '../../datasets/table/regions/manage.ts';
import { Table } from '../../datasets/table/table.ts';
import type { Node } from '../../storage/files/node.ts';
import type { Link } from '../../storage/replica-queue/links.ts';
import { USUAL_OPTIONS } from '../../storage/replica-queue/links.ts';
import { upstreamsOf } from '../../storage/replica-queue/upstreams.ts';
import { Dataset } from '../replication/dataset.ts';
import type { Kind, Schema } from './schema.ts';
import { familyState, indexState, replicaState, type State, stateOf, tableState, topicState } from './states.ts';
import { targetsOf } from './survey.ts';

type Value = string | number | boolean | readonly Value[] | Description;

/** A part of a manifest, ready to be written as YAML. */
export type Description = { readonly [key: string]: Value };

/** The keys of a kind whose values are not the usual ones, in the order of its flags. */
export function nonDefault({ params }: Kind, state: State, usual: State): State {
  return stateOf(
    Object.fromEntries(Object.keys(params).map((key) => [key, state[key] === usual[key] ? undefined : state[key]])),
  );
}

export function withLists(row: Description, lists: Readonly<Record<string, readonly Value[]>>): Description {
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

function describeLinks(cluster: Cluster, { nested }: Schema, node: Node, kind: 'replica' | 'changelog'): Description[] {
  const source = new Dataset(node, cluster.caller);
  return [...targetsOf(cluster, node, kind)]
    .sort(([a], [b]) => compareText(a, b))
    .map(([to, link]) => {
      const state = { ...replicaState(link, source.type), multimaster: sendsBack(cluster, source, link) };
      const usual = { ...stateOf(USUAL_OPTIONS), multimaster: false };
      return { [kind]: to, ...nonDefault(nested[kind], state, usual) };
    });
}

function describeFamily(
  { nested }: Schema,
  definition: TableDefinition,
  family: Family,
  compression: string,
): Description[] {
  const { cfname } = family;
  const columns = (family.columns ?? [])
    .filter(hasAces)
    .map((column) => ({ name: formatColumn(definition, column), ...nonDefault(nested.column, stateOf(column), {}) }));
  const usual = familyState(newFamily(definition, cfname, [], compression));
  const rest = withLists(nonDefault(nested.family, familyState(family), usual), { columns });
  const isImplied = definition.type === 'json' && cfname === DEFAULT_FAMILY && Object.keys(rest).length === 0;
  return isImplied ? [] : [{ cfname, ...rest }];
}

export function describeTable(cluster: Cluster, schema: Schema, node: Node): Description {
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
      ...nonDefault(
        schema.sections.tables,
        { ...tableState(definition, node.inode), splits: splits.join() },
        stateOf(usual),
      ),
    },
    {
      families: definition.families.flatMap((family) => describeFamily(schema, definition, family, compression)),
      indexes: indexes.map((index) => ({
        index: index.name,
        ...nonDefault(schema.nested.index, indexState(index), { hashed: false }),
      })),
      replicas: describeLinks(cluster, schema, node, 'replica'),
      changelogs: describeLinks(cluster, schema, node, 'changelog'),
    },
  );
}

export function describeStream(cluster: Cluster, schema: Schema, node: Node): Description {
  const stream = new Stream(node, cluster.caller);
  const { definition } = stream.describe();
  const usual = usualDefinition(cluster.caller.user.name, (node.parent ?? node).inode.compression);
  const usualTopic = { partitions: definition.defaultpartitions, timestamptype: definition.defaulttimestamptype };
  return withLists(
    { path: node.path, ...nonDefault(schema.sections.streams, stateOf(definition), stateOf(usual)) },
    {
      topics: stream
        .topics()
        .map((topic) => ({ topic: topic.name, ...nonDefault(schema.nested.topic, topicState(topic), usualTopic) })),
      replicas: describeLinks(cluster, schema, node, 'replica'),
    },
  );
}
