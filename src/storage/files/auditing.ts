// Decides whether an operation on a file, table or stream is audited, and builds its audit records.
import { Errno, MaprError } from '../../base/errors.ts';
import type { Caller } from '../access/caller.ts';
import { type Entry, entryOf, type Subject } from '../audit-outbox/entries.ts';
import { isSelected, type Operation } from '../audit-outbox/operations.ts';
import { readSwitches, uidOf } from '../audit-outbox/switches.ts';
import { DEFAULT_COALESCE_MINUTES } from '../volumes/settings.ts';
import { fidOf } from './fid.ts';
import { type Inode, isDataset, ROOT_INODE, tagsOf } from './inodes.ts';
import type { Node } from './node.ts';

/** Failures that are already logged. One may pass through nested operations, and only the innermost records it. */
const recordedFailures = new WeakSet<MaprError>();

export function fidOfNode({ volume, inode }: Node): string {
  return fidOf(volume.id, inode.ino);
}

/** When auditing is off, this reads only what the access check has already read. */
function isAudited({ volume, inode }: Node, operation: Operation): boolean {
  const { auditenabled, forceauditenable, disableddataauditops, securitypolicy } = volume.settings();
  if (auditenabled && (forceauditenable || inode.audited) && isSelected(operation, disableddataauditops)) return true;
  if (inode.tags === null && !securitypolicy?.length) return false;
  return volume
    .policiesOn(tagsOf(inode))
    .some((policy) => policy.auditenabled && isSelected(operation, policy.disableddataauditops));
}

export function asIfAudited(node: Node): Node {
  return { ...node, inode: { ...node.inode, audited: 1 } };
}

/** One operation that is to be logged. */
export class Audit {
  constructor(
    private readonly caller: Caller,
    private readonly node: Node,
    private readonly operation: Operation,
    /** The operation gets one record for each subject. */
    private readonly subjects: readonly Subject[],
  ) {}

  /** Records a change. It must run inside a write on the node's volume, so that the record commits with that write. */
  changed(): void {
    const { volume } = this.node;
    for (const entry of this.entries(0)) volume.cluster.recorder.stage(this.caller, volume.id, volume.db, entry);
  }

  /** Records an operation that changes nothing. */
  noted(status = 0): void {
    for (const entry of this.entries(status)) this.node.volume.cluster.recorder.note(this.caller, entry);
  }

  /** Records a read of content. The record reaches the log before any of the content is returned. */
  read(status = 0): void {
    this.noted(status);
    this.node.volume.cluster.recorder.writeLogsUnlessWriting();
  }

  failed(error: unknown): void {
    if (!(error instanceof MaprError) || recordedFailures.has(error)) return;
    recordedFailures.add(error);
    this.noted(error.id < Errno.mountFailed ? error.id : Errno.io);
  }

  private entries(status: number): Entry[] {
    const { caller, operation } = this;
    const { volume } = this.node;
    const uid = uidOf(volume.cluster.catalog.db, caller.user);
    const event = { time: caller.now(), operation, uid, ipAddress: caller.address, volumeId: volume.id, status };
    const quietMs = (volume.settings().coalesce ?? DEFAULT_COALESCE_MINUTES) * 60_000;
    return this.subjects.map((subject) => entryOf({ ...event, subject }, quietMs));
  }
}

/** Returns undefined if the operation is not audited. `on` lists the entries whose audit bits and policies count. */
export function auditOf(
  caller: Caller,
  operation: Operation,
  on: readonly (Node | undefined)[],
  describe = (node: Node): Subject | Subject[] => ({ srcFid: fidOfNode(node) }),
): Audit | undefined {
  const node = caller.isUnrecorded ? undefined : on.find((each) => each && isAudited(each, operation));
  if (!node || !readSwitches(node.volume.cluster.catalog.db).data) return undefined;
  return new Audit(caller, node, operation, [describe(node)].flat());
}

/** An operation on the name `name` in a directory. `entry` is what has that name already. */
export function auditOfName(
  caller: Caller,
  operation: Operation,
  directory: Node,
  name: string,
  entry?: Node,
): Audit | undefined {
  // A volume's root directory is named by an entry in another volume.
  const child = entry?.volume.id === directory.volume.id ? entry : undefined;
  return auditOf(caller, operation, [directory, child], () => ({
    parentFid: fidOfNode(directory),
    childFid: child && fidOfNode(child),
    childName: name,
  }));
}

/** What an operation names within a table. Row keys are never logged. */
export type AuditedColumn = { readonly columnFamily: string; readonly columnQualifier?: string | undefined };

/** Audits an operation on a table or a stream, with a record for each column, or one if it names no column. */
export function auditOfDataset(
  caller: Caller,
  operation: Operation,
  node: Node,
  columns: () => readonly AuditedColumn[] = () => [],
): Audit | undefined {
  return auditOf(caller, operation, [node], () => {
    const named = columns();
    return (named.length > 0 ? named : [{}]).map((column) => ({ ...column, tableFid: fidOfNode(node) }));
  });
}

export function creationOf({ kind }: Pick<Inode, 'kind'>): Operation {
  return kind === 'file' || isDataset(kind) ? 'CREATE' : kind === 'symlink' ? 'CREATESYM' : 'MKDIR';
}

export function auditOfRemoval(caller: Caller, node: Node): Audit | undefined {
  const operation = node.inode.kind === 'directory' ? 'RMDIR' : 'DELETE';
  return node.parent && auditOfName(caller, operation, node.parent, node.name, node);
}

/** Audits a rename. `destination` is missing if the rename failed before its destination was found. */
export function auditOfRename(caller: Caller, node: Node, destination?: Node, name?: string): Audit | undefined {
  const { parent } = node;
  if (parent?.volume.id !== node.volume.id) return undefined;
  return auditOf(caller, 'RENAME', [node, parent, destination], () => ({
    srcFid: fidOfNode(parent),
    srcName: node.name,
    dstFid: destination && fidOfNode(destination),
    dstName: name,
    childFid: fidOfNode(node),
  }));
}

/** Logs a failure of `work`, and nothing if it succeeds. */
export function ifRefused<T>(audit: Audit | undefined, work: () => T): T {
  try {
    return work();
  } catch (error) {
    audit?.failed(error);
    throw error;
  }
}

/** Logs an operation that changes nothing, whether `work` succeeds or not. */
export function auditedLook<T>(audit: Audit | undefined, work: () => T): T {
  const result = ifRefused(audit, work);
  audit?.noted();
  return result;
}

/** Works like `auditedLook`, for the checks that come before a read of content. */
export function auditedRead<T>(audit: Audit | undefined, check: () => T): T {
  const result = ifRefused(audit, check);
  audit?.read();
  return result;
}

/** Logs a change in the volume of `node`: in the transaction of `work`, or else as refused. */
export function auditedChange<T>(audit: Audit | undefined, caller: Caller, { volume, path }: Node, work: () => T): T {
  if (!audit) return work();
  return ifRefused(audit, () =>
    volume.write(caller, path, () => {
      audit.changed();
      return work();
    }),
  );
}

export function noteAttributesRead(caller: Caller, node: Node, operation: Operation = 'GETATTR'): void {
  auditOf(caller, operation, [node])?.noted();
}

/** A volume's `readAce` covers the attributes of its entries. Its top directory shows in the listing above it anyway. */
export function requireAttributes(caller: Caller, { volume, inode, path }: Node): void {
  if (inode.ino !== ROOT_INODE) volume.requireRead(caller, path);
}

export function readAttributes(caller: Caller, node: Node, operation: Operation = 'GETATTR'): void {
  ifRefused(auditOf(caller, operation, [node]), () => requireAttributes(caller, node));
  noteAttributesRead(caller, node, operation);
}
