import type { Cluster } from '../../../src/cluster/cluster.ts';
import { param } from '../../../src/core/command.ts';
import { path } from '../../../src/core/param-types.ts';
import type { AuditFile } from '../../../src/services/audit/log-files.ts';
import { auditFilesIn, prepareToRead } from '../../../src/services/audit/log-files.ts';
import { LOCAL_VOLUMES } from '../../../src/services/log-volume/log-volume.ts';

export const inputParam = param(
  path,
  `The directory of the cluster that holds the logs, at any depth; ${LOCAL_VOLUMES} by default`,
);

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
