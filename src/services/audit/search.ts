import { constants } from 'node:os';
import { Errno } from '../../base/errors.ts';
import { Latest } from '../../base/latest.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { dayOf } from '../log-volume/log-names.ts';
import type { AuditFile } from './log-files.ts';
import { fromBytes, type Report, recordBatches } from './log-lines.ts';
import { VolumeNames } from './names.ts';

export interface AuditQuery {
  /** Whether a path is one of those asked about. */
  readonly isWantedPath?: ((path: string) => boolean) | undefined;
  /** A name or a uid. */
  readonly user?: string | undefined;
  readonly operations?: readonly string[] | undefined;
  readonly volumeId?: string | undefined;
  readonly since?: number | undefined;
  readonly until?: number | undefined;
  readonly onlyFailed: boolean;
  readonly limit: number;
}

export interface Finding {
  readonly time: number;
  readonly user: string;
  readonly operation: string;
  /** The name that the operation used, or else the present one. A fid stands for what has no name. */
  readonly path: string;
  /** Where a rename led, or the column of a table. */
  readonly detail: string;
  readonly status: number;
  readonly volume: string;
}

type Fields = Readonly<Record<string, string | undefined>>;
type StoredRecord = Fields & { readonly timestamp?: { readonly $date?: string } };

/** `EACCES` for 13. */
export function statusName(status: number): string {
  return status === 0 ? 'ok' : (Object.entries(constants.errno).find(([, id]) => id === status)?.[0] ?? String(status));
}

function pathsOf(
  record: Fields,
  names: VolumeNames,
): { path: string; to: string | undefined; now: string | undefined } {
  const named = (parentFid: string, name: string): string => names.pathIn({ parentFid, name }) ?? name;
  const { srcFid, srcName, parentFid = srcFid, childName = srcName, childFid, dstFid, dstName, tableFid } = record;
  const fid = tableFid ?? childFid ?? srcFid ?? '';
  return {
    path: parentFid && childName !== undefined ? named(parentFid, childName) : (names.pathOf(fid) ?? fid),
    to: dstFid && dstName !== undefined ? named(dstFid, dstName) : undefined,
    now: childFid && names.pathOf(childFid),
  };
}

/** Every command looks up the names on its way, and whether the one that it makes is free. */
function isRoutine(operation: string, status: number): boolean {
  return operation === 'LOOKUP' && (status === 0 || status === Errno.notFound);
}

/** The latest records that match, oldest first, and how many match in all. */
export function searchAudit(
  cluster: Cluster,
  files: readonly AuditFile[],
  query: AuditQuery,
  userOf: (uid: string) => string | undefined,
  report: Report,
): { findings: Finding[]; total: number } {
  const { isWantedPath, operations, limit, since = 0, until = Number.POSITIVE_INFINITY } = query;
  const volumes = new Map<string, VolumeNames>();
  const users = new Map<string, string>();

  function findingOf(record: StoredRecord): Finding | undefined {
    const { operation = '', columnFamily, columnQualifier } = record;
    const [uid, volumeId, status] = [String(record.uid), String(record.volumeId), Number(record.status)];
    if (operations ? !operations.includes(operation) : isRoutine(operation, status)) return undefined;
    if ((query.onlyFailed && status === 0) || (query.volumeId ?? volumeId) !== volumeId) return undefined;
    const time = Date.parse(record.timestamp?.$date ?? '') || 0;
    const user = users.get(uid) ?? userOf(uid) ?? uid;
    users.set(uid, user);
    if (time < since || time >= until || ![user, uid].includes(query.user ?? user)) return undefined;
    const names = volumes.get(volumeId) ?? new VolumeNames(cluster, volumeId, files, { keepsUnknown: true });
    volumes.set(volumeId, names);
    const { path, to, now } = pathsOf(record, names);
    if (isWantedPath && ![path, to, now].some((each) => each !== undefined && isWantedPath(String(each))))
      return undefined;
    const detail = to ?? [columnFamily, columnQualifier].filter(Boolean).join(':');
    return { time, user, operation, path, detail, status, volume: names.name ?? volumeId };
  }

  const latest = new Latest<Finding>(limit, ({ time }) => time);
  try {
    for (const file of files.filter(({ day }) => day >= dayOf(since))) {
      for (const batch of recordBatches(file, report))
        latest.add(batch.flatMap((line) => findingOf(JSON.parse(fromBytes(line))) ?? []));
    }
  } finally {
    for (const names of volumes.values()) names.close();
  }
  return { findings: latest.inOrder(), total: latest.total };
}
