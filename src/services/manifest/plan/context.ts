// What each part of the planner is given, and how it picks the settings that still have to be made.
import { isDeepStrictEqual } from 'node:util';
import type { Cluster } from '../../../cluster/cluster.ts';
import { type AclEntry, editAcl } from '../../../storage/access/acl.ts';
import { excludedAfter, type SelectorChange } from '../../../storage/audit-outbox/operations.ts';
import type { Node } from '../../../storage/files/node.ts';
import { Dataset } from '../../replication/dataset.ts';
import { type Entry, isAce, type Manifest, matchesState, type Setting } from '../manifest.ts';
import type { CommandName, Schema } from '../schema.ts';
import type { Editable, State } from '../states.ts';

export interface PlanContext {
  readonly manifest: Manifest;
  readonly schema: Schema;
  /** The cluster that the steps are carried out on. */
  readonly cluster: Cluster;
  /** The real cluster. It differs from `cluster` in a dry run, which works on a copy. */
  readonly original: Cluster;
  readonly prunes: boolean;
  /** Whether an ACE surely lets in whoever carries the steps out. */
  allowsCaller(ace: string): boolean;
}

/** Whatever could lock the caller out of later steps, such as an ACE that leaves the caller out, waits for the second of two passes. */
export interface Pass extends PlanContext {
  readonly isLast: boolean;
}

function couldLockOut({ allowsCaller }: Pass, setting: Setting): boolean {
  const { key, value } = setting;
  if (isAce(setting)) return !allowsCaller(value as string);
  if (key === 'securitypolicy') return (value as string[]).length > 0;
  return key === 'enforcementmode' || ((key === 'readonly' || key === 'bulkload') && value === true);
}

/** The settings that `command` takes, and that this pass may make. */
export function settingsForPass(pass: Pass, { settings }: Entry, command: CommandName): Setting[] {
  const { params } = pass.schema.commands[command];
  return settings.filter((setting) => setting.key in params && (pass.isLast || !couldLockOut(pass, setting)));
}

export function unmetSettings(pass: Pass, entry: Entry, command: CommandName, state: State): Setting[] {
  return settingsForPass(pass, entry, command).filter((setting) => !matchesState(setting, state));
}

/** As `matchesState`, but the flags that are edits hold once they would change nothing. An ACL waits for the last pass. */
export function isMetAfterEdits(pass: Pass, setting: Setting, stored: Editable, state: State): boolean {
  const { key, value } = setting;
  const { acl, disableddataauditops: excluded } = stored;
  if (key === 'user' || key === 'group')
    return !pass.isLast || isDeepStrictEqual(editAcl(acl, value as AclEntry[]), acl);
  if (!key.endsWith('dataauditops')) return matchesState(setting, state);
  return isDeepStrictEqual(excludedAfter(value as SelectorChange[], excluded), excludedAfter([], excluded));
}

/** The same table or stream with its content. Its path differs, if the plan moves its volume. */
export function originalOf({ cluster, original }: PlanContext, node: Node): Dataset | undefined {
  const dataset = new Dataset(node, cluster.caller);
  if (original === cluster) return dataset;
  const { cluster: name, address } = dataset.name;
  if (name === original.volumes.clusterName) return Dataset.at(original, address);
  const found = original.clusters.has(name) ? original.namespace.find(node.path) : undefined;
  return found?.inode.kind === node.inode.kind ? new Dataset(found, original.caller) : undefined;
}
