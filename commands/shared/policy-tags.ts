// What the commands that tag things with security policies share.
import { invalid } from '../../src/base/errors.ts';
import type { Cluster } from '../../src/cluster/cluster.ts';
import { Table } from '../../src/datasets/table/table.ts';
import { changeTags, type TagChange } from '../../src/storage/files/attributes.ts';
import type { Node } from '../../src/storage/files/namespace.ts';

export const CREATE_POLICY = 'security policy create -name pii -allowtagging true';

export function adding(tags: readonly string[]): TagChange {
  return (present) => [...present, ...tags];
}

/** A name that is no policy's is a typo, and would otherwise leave the tag that was meant in place. */
export function removing({ volumes }: Cluster, tags: readonly string[]): TagChange {
  for (const tag of tags) volumes.policies.require(tag);
  return (present) => present.filter((tag) => !tags.includes(tag));
}

/** A binary table or a stream takes no tags. Below a directory it is passed over. */
export function tagEntry({ namespace, caller }: Cluster, node: Node, change: TagChange, isRecursive = false): void {
  if (node.inode.kind === 'stream') {
    if (isRecursive) return;
    throw invalid('a stream cannot be tagged', 'guard it with the ACEs of "stream edit"').within(node.path);
  }
  if (node.inode.kind !== 'table') {
    changeTags(namespace, node, change);
    return;
  }
  const table = new Table(node, caller);
  if (table.current().definition.type === 'binary') {
    if (isRecursive) return;
    throw invalid('a binary table cannot be tagged', 'guard it with the ACEs of its families').within(node.path);
  }
  changeTags(namespace, node, change, () => {
    if (!node.volume.cluster.isAdministrator(caller)) table.require(table.current(), 'adminaccessperm');
  });
}
