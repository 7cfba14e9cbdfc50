// Lists what "describe" leaves out, so that it can warn.
import type { Cluster } from '../../cluster/cluster.ts';
import { Table } from '../../datasets/table/table.ts';
import { hasMoreInodesThan, tagsOf } from '../../storage/files/inodes.ts';
import type { Node } from '../../storage/files/node.ts';
import { asWarning } from '../../storage/volumes/volumes.ts';
import { KafkaTopics } from '../kafka/topics.ts';
import { isInSystemTree, isServiceVolume, linksFrom } from './survey.ts';

/** Settings of the whole cluster, each with the query that finds a row once it has been set. */
const CLUSTER_SETTINGS = {
  'what "config save" has set': 'SELECT 1 FROM config',
  'the quotas and addresses of entities': "SELECT 1 FROM entities WHERE quota OR advisoryquota OR email <> ''",
  'the features that were enabled': "SELECT 1 FROM enabled_features WHERE name GLOB 'mfs.*'",
  'what "audit cluster" and "audit data" have turned on': 'SELECT 1 FROM audit_switches WHERE cluster OR data',
  'tiers and their rules': 'SELECT 1 FROM tiers UNION ALL SELECT 1 FROM tier_rules',
  'gateways and tickets':
    'SELECT 1 FROM gateway_lists UNION ALL SELECT 1 FROM held_tickets UNION ALL SELECT 1 FROM issued_tickets',
};

function* ofNode(cluster: Cluster, node: Node): Generator<string> {
  const { path, inode } = node;
  if (inode.kind === 'directory' && tagsOf(inode).length > 0) yield `the security policies of directory ${path}`;
  if (inode.kind !== 'table') return;
  if (linksFrom(cluster, node).some(({ kind }) => kind === 'elasticsearch')) yield `the search indexes of ${path}`;
  const { families } = new Table(node, cluster.caller).current().definition;
  if (families.some(({ columns }) => columns?.some(({ tags }) => tags?.length)))
    yield `the security policies of columns of ${path}`;
}

/** What is set up in a cluster, and a file has no key for. Files and other data go without saying. */
export function* omissionsOf(cluster: Cluster, nodes: readonly Node[]): Generator<string> {
  const { volumes, mounts, clusters } = cluster;
  const { catalog } = volumes;
  for (const [what, sql] of Object.entries(CLUSTER_SETTINGS)) if (catalog.db.get(sql)) yield what;
  if (catalog.acl().some(({ kind, name }) => kind !== 'User' || name !== catalog.administrator()))
    yield 'the ACL of the cluster';
  for (const name of clusters.names().slice(1)) yield `what is in cluster ${name}`;
  if (new KafkaTopics(cluster).names().length > 0) yield 'the topics of "kafkatopic list"';
  for (const record of catalog.list().filter((each) => !isServiceVolume(cluster, each))) {
    const { id, name, settings } = record;
    if (settings.tieringenable) yield `the tiering of volume ${name}`;
    if (settings.source || (mounts.isMounted(record) && !isInSystemTree(mounts.pathOf(record)))) continue;
    const isFilled = (): boolean => volumes.inspect(id, ({ db }) => hasMoreInodesThan(db, 1));
    if (volumes.ifAvailable(id, isFilled, asWarning(cluster.caller)))
      yield `what is in volume ${name}, which is not mounted, or is under /var/mapr`;
  }
  for (const node of nodes) yield* ofNode(cluster, node);
}
