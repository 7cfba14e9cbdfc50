// Finds the data audit logs in the cluster's file system, and checks that the caller may read them.
import { hostname } from 'node:os';
import { Errno, isFailureOfOne, MaprError } from '../../base/errors.ts';
import { compareText } from '../../base/text.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { readFile } from '../../storage/files/files.ts';
import type { Namespace, Node } from '../../storage/files/namespace.ts';
import { namesOf } from '../../storage/files/paths.ts';
import { namesBelow, withContent } from '../../storage/files/trees.ts';
import { compareLogNames, type LogName, parseLogName } from '../log-volume/log-names.ts';
import { LOCAL_VOLUMES } from '../log-volume/log-volume.ts';
import { catchUp } from './catch-up.ts';
import type { LogSource } from './log-lines.ts';

export interface AuditFile extends LogName, LogSource {
  readonly name: string;
  /** The node of the cluster that wrote it. */
  readonly host: string;
}

export function requireAuditor({ volumes, caller }: Cluster): void {
  if (volumes.isAdministrator(caller)) return;
  throw new MaprError(Errno.notPermitted, `the user ${caller.user.name} may not read the audit logs`, {
    hint: `run it as ${[...new Set(['root', 'mapr', volumes.catalog.administrator()])].join(' or ')}`,
  });
}

/**
 * Flushes the audit records that killed processes left in any volume. It returns the failures, so that one bad volume
 * does not stop the others.
 */
export function catchUpEverywhere({ volumes, caller }: Cluster): MaprError[] {
  return volumes.catalog.list().flatMap((record) => {
    try {
      catchUp(volumes, caller, [record]);
      return [];
    } catch (error) {
      if (!isFailureOfOne(error)) throw error;
      return [error];
    }
  });
}

/** Requires the right to read audit logs, and then flushes the pending records where it can. */
export function prepareToRead(cluster: Cluster): void {
  requireAuditor(cluster);
  for (const { description } of catchUpEverywhere(cluster))
    cluster.caller.warn(`records may be missing: ${description}`);
}

/** Returns the node that wrote a log: the folder above `audit`, as on a cluster, or else the first below `top`. */
function hostOf(top: Node, file: Node): string {
  const folders = namesOf(file.path).slice(0, -1);
  const aboveAudit = folders.lastIndexOf('audit') - 1;
  return folders[aboveAudit] ?? namesBelow(top, file).slice(0, -1)[0] ?? hostname();
}

/** The FSAudit and DBAudit files at or below an entry, oldest first, each as long as it is now. */
function auditFilesIn(namespace: Namespace, top: Node): AuditFile[] {
  const files: AuditFile[] = [];
  for (const node of withContent(namespace, top)) {
    const { path, name, inode } = node;
    const logName = inode.kind === 'file' ? parseLogName(name.replace(/\.gz$/, '')) : undefined;
    if (logName?.kind !== 'FSAudit' && logName?.kind !== 'DBAudit') continue;
    files.push({
      ...logName,
      path,
      name,
      host: hostOf(top, node),
      read: () => readFile(namespace, node, 0, inode.size),
    });
  }
  return files.sort((a, b) => compareLogNames(a, b) || compareText(a.path, b.path));
}

/** The logs as they stand, with what killed processes had left unwritten. */
export function presentLogs(cluster: Cluster, input: string | undefined): AuditFile[] {
  const { namespace, caller } = cluster;
  prepareToRead(cluster);
  const top = input === undefined ? namespace.find(namespace.writablePath(LOCAL_VOLUMES)) : namespace.require(input);
  const files = top ? auditFilesIn(namespace, top) : [];
  if (files.length === 0)
    caller.warn(
      `there is no FSAudit or DBAudit log in ${input ?? LOCAL_VOLUMES}; "audit info" shows whether auditing is on`,
    );
  return files;
}
