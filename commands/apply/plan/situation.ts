import { isDeepStrictEqual } from 'node:util';
import type { Cluster } from '../../../src/cluster/cluster.ts';
import type { Command } from '../../../src/core/command.ts';
import { ace } from '../../../src/core/param-types.ts';
import type { Editable, State } from '../../../src/services/manifest/states.ts';
import { Dataset } from '../../../src/services/replication/dataset.ts';
import { type AclEntry, editAcl } from '../../../src/storage/access/acl.ts';
import { excludedAfter, type SelectorChange } from '../../../src/storage/audit-outbox/operations.ts';
import type { Node } from '../../../src/storage/files/node.ts';
import { type Entry, holds, type Manifest, type Setting } from '../entry.ts';

export interface Situation {
  readonly manifest: Manifest;
  /** The cluster that the steps are carried out on. */
  readonly cluster: Cluster;
  /** The same, but while that is a copy, the original. */
  readonly original: Cluster;
  readonly prunes: boolean;
  /** Whether an ACE surely lets in whoever carries the steps out. */
  admits(ace: string): boolean;
}

/** Whatever could bar later steps, such as an ACE that leaves the caller out, waits for the second of two passes. */
export interface Pass extends Situation {
  readonly isLast: boolean;
}

function couldBar({ admits }: Pass, { key, type, value }: Setting): boolean {
  if (type === ace) return !admits(value as string);
  if (key === 'securitypolicy') return (value as string[]).length > 0;
  return key === 'enforcementmode' || ((key === 'readonly' || key === 'bulkload') && value === true);
}

/** The settings that `command` takes, and that this pass may make. */
export function dueSettings(pass: Pass, { settings }: Entry, { params }: Command): Setting[] {
  return settings.filter((setting) => setting.key in params && (pass.isLast || !couldBar(pass, setting)));
}

export function unmetSettings(pass: Pass, entry: Entry, command: Command, state: State): Setting[] {
  return dueSettings(pass, entry, command).filter((setting) => !holds(setting, state));
}

/** As `holds`, but the flags that are edits hold once they would change nothing. An ACL waits for the last pass. */
export function holdsAfterEdits(pass: Pass, setting: Setting, stored: Editable, state: State): boolean {
  const { key, value } = setting;
  const { acl, disableddataauditops: excluded } = stored;
  if (key === 'user' || key === 'group')
    return !pass.isLast || isDeepStrictEqual(editAcl(acl, value as AclEntry[]), acl);
  if (!key.endsWith('dataauditops')) return holds(setting, state);
  return isDeepStrictEqual(excludedAfter(value as SelectorChange[], excluded), excludedAfter([], excluded));
}

/** The same table or stream with its content. Its path differs, if the plan moves its volume. */
export function originalOf({ cluster, original }: Situation, node: Node): Dataset | undefined {
  const dataset = new Dataset(node, cluster.caller);
  if (original === cluster) return dataset;
  const { cluster: name, address } = dataset.name;
  if (name === original.volumes.clusterName) return Dataset.at(original, address);
  const found = original.clusters.has(name) ? original.namespace.find(node.path) : undefined;
  return found?.inode.kind === node.inode.kind ? new Dataset(found, original.caller) : undefined;
}
