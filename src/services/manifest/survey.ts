// Finds the things in a cluster that a manifest can declare.
import type { Cluster } from '../../cluster/cluster.ts';
import { FIRST_DIRECTORIES } from '../../cluster/home.ts';
import { isStandIn, UNMADE } from '../../storage/files/lookup.ts';
import type { Node } from '../../storage/files/node.ts';
import { type Link, type LinkKind, linksOf } from '../../storage/replica-queue/links.ts';
import { ROOT_VOLUME_ID, type VolumeRecord } from '../../storage/volumes/catalog.ts';
import type { Member } from '../../storage/volumes/roles.ts';
import { Dataset, type Place, showPlace } from '../replication/dataset.ts';
import { presentTarget } from '../replication/targets.ts';

const SYSTEM_TREE = /^\/var\/mapr(\/|$)/;

export function isSystemDirectory(path: string): boolean {
  return path === '/' || path in FIRST_DIRECTORIES || /^\/user\/[^/]+$/.test(path);
}

export function isInSystemTree(path: string): boolean {
  return SYSTEM_TREE.test(path);
}

/** One of those that hold logs, a tier's data or a Kafka topic. */
export function isServiceVolume({ mounts }: Cluster, record: VolumeRecord): boolean {
  return record.id !== ROOT_VOLUME_ID && record.name.startsWith('mapr.') && isInSystemTree(mounts.pathOf(record));
}

/** The volume that a mirror copies, if that is in this cluster. */
export function localSourceOf({ volumes }: Cluster, { settings: { source } }: VolumeRecord): VolumeRecord | undefined {
  const record = source?.cluster === volumes.clusterName ? volumes.catalog.byId(source.id) : undefined;
  return record?.uuid === source?.uuid ? record : undefined;
}

export function membersOf({ volumes }: Cluster, role: string): Record<'users' | 'groups', string[]> {
  const members = volumes.roles.memberships().filter((each) => each.role === role);
  const named = (wanted: Member['kind']): string[] =>
    members.flatMap(({ kind, name }) => (kind === wanted ? name : []));
  return { users: named('User'), groups: named('Group') };
}

/** Every directory, table and stream, each directory before its content. What cannot be listed gets a warning. */
export function* entriesOf({ namespace, caller }: Cluster): Generator<Node> {
  const isOpen = (node: Node): boolean =>
    !SYSTEM_TREE.test(node.path) && !node.volume.settings().source && !isStandIn(node);
  const root = namespace.require('/');
  yield root;
  const entries = namespace.walk(root, {
    enters: isOpen,
    report: (error) => caller.warn(`what is in ${error.details.place} is left out: ${error.message}`),
  });
  for (const node of entries) {
    const { kind, ino } = node.inode;
    if (kind !== 'file' && kind !== 'symlink' && ino !== UNMADE && isOpen(node)) yield node;
  }
}

/** As a file names it: /mapr/<cluster> leads only to other clusters. */
export function replicaPath(place: Place, { volumes }: Cluster): string {
  return place.cluster === volumes.clusterName ? place.path : showPlace(place);
}

export function linksFrom({ caller }: Cluster, node: Node): Link[] {
  return linksOf(node.volume.db, new Dataset(node, caller).uuid);
}

/** The replicas or the changelogs of a table or a stream, by the paths that they have now. */
export function targetsOf(cluster: Cluster, node: Node, wanted: LinkKind = 'replica'): Map<string, Link> {
  const links = linksFrom(cluster, node).filter(({ kind }) => kind === wanted);
  return new Map(
    links.map((link) => {
      const path = replicaPath(presentTarget(cluster, link), cluster);
      return [wanted === 'changelog' ? `${path}:${link.target.part}` : path, link];
    }),
  );
}
