// What is stored, by the flags that would set it. `describe` prints these states, and `apply` compares with them.
import { compareText } from '../../base/text.ts';
import { formatIndexedField, type IndexDefinition } from '../../datasets/documents/indexes/definition.ts';
import type { TopicRecord } from '../../datasets/streams/records.ts';
import type { Family, TableDefinition } from '../../datasets/table/definition.ts';
import { formatFieldPath } from '../../ojai/field-path.ts';
import type { AclEntry } from '../../storage/access/acl.ts';
import { POLICY_RIGHTS, type PolicySettings } from '../../storage/access/policy.ts';
import { EXCLUDED_BY_DEFAULT, SELECTORS } from '../../storage/audit-outbox/operations.ts';
import { acesOf, type Inode, tagsOf } from '../../storage/files/inodes.ts';
import type { Link } from '../../storage/replica-queue/links.ts';
import type { VolumeSettings } from '../../storage/volumes/settings.ts';
import { formatColumns } from '../replication/columns.ts';
import type { DatasetType } from '../replication/dataset.ts';

export type State = Readonly<Record<string, string | number | boolean>>;

/** Most settings are stored under the names of their flags. */
export function stateOf(stored: object): State {
  return Object.fromEntries(
    Object.entries(stored).filter(([, value]) => /^(string|number|boolean)$/.test(typeof value)),
  );
}

function formatSize(bytes: number): string | number {
  const power = [5, 4, 3, 2, 1].find((each) => bytes % 1024 ** each === 0) ?? 0;
  return bytes && `${BigInt(bytes / 1024 ** power)}${'BKMGTP'[power]}`;
}

function formatAcl(acl: readonly AclEntry[], wanted: AclEntry['kind']): string {
  const entries = acl.filter(({ kind }) => kind === wanted).map(({ name, actions }) => `${name}:${actions.join()}`);
  return entries.sort(compareText).join(' ');
}

function formatAuditedOperations(excluded = EXCLUDED_BY_DEFAULT): string {
  const unusual = SELECTORS.filter((each) => excluded.includes(each) !== EXCLUDED_BY_DEFAULT.includes(each));
  return unusual.map((each) => `${excluded.includes(each) ? '--' : '+'}${each}`).join();
}

/** What volumes and policies both have, and their flags edit rather than replace. */
export type Editable = Pick<VolumeSettings, 'acl' | 'disableddataauditops'>;

function editableState({ acl, disableddataauditops }: Editable): State {
  const dataauditops = formatAuditedOperations(disableddataauditops);
  return { user: formatAcl(acl, 'User'), group: formatAcl(acl, 'Group'), dataauditops };
}

export function volumeState(settings: VolumeSettings): State {
  return {
    ...stateOf(settings),
    ...editableState(settings),
    quota: formatSize(settings.quota),
    advisoryquota: formatSize(settings.advisoryquota),
    securitypolicy: settings.securitypolicy?.join() ?? '',
    dare: false,
    schedule: settings.schedule ?? 0,
    mirrorschedule: settings.mirrorschedule ?? 0,
    mirrorthrottle: settings.mirrorthrottle ?? true,
    type: settings.source ? (settings.isFixedMirror ? 1 : 'mirror') : 'rw',
  };
}

export function policyState(policy: PolicySettings): State {
  const aces = Object.fromEntries(POLICY_RIGHTS.map((right) => [`${right}ace`, policy.aces[right] ?? '']));
  return { auditenabled: false, ...stateOf(policy), ...aces, ...editableState(policy) };
}

function formatOctal(mode: number): string {
  return mode.toString(8).padStart(3, '0');
}

export function directoryState(inode: Inode): State {
  return {
    mode: formatOctal(inode.mode),
    owner: inode.owner,
    group: inode.ownerGroup,
    ...acesOf(inode),
    setinherit: inode.inherits === 1,
    compression: inode.compression,
    audit: inode.audited === 1,
  };
}

export function tableState({ type, attributes, aces }: TableDefinition, inode: Inode): State {
  const own = { securitypolicy: tagsOf(inode).join(), audit: inode.audited === 1 };
  return stateOf({ tabletype: type, ...attributes, ...aces, ...own });
}

export function familyState(family: Family): State {
  const jsonpath = formatFieldPath(family.path) || undefined;
  return stateOf({ ...family, jsonpath, securitypolicy: family.tags?.join() ?? '' });
}

export function indexState({ fields, included, partitions }: IndexDefinition): State {
  return stateOf({
    indexedfields: fields.map((field) => formatIndexedField(field) + (field.descending ? ':desc' : '')).join(),
    includedfields: included.map(formatFieldPath).join() || undefined,
    hashed: partitions > 0,
    numhashpartitions: partitions || undefined,
  });
}

export function topicState({ partitionCount, timestampType }: TopicRecord): State {
  return { partitions: partitionCount, timestamptype: timestampType };
}

export function replicaState(link: Link, type: DatasetType): State {
  return stateOf({ ...link, columns: link.columns && formatColumns(link.columns, type) });
}
