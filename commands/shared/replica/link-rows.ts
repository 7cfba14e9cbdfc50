// How replicas and changelogs are listed.
import type { Output, Row } from '../../../src/core/output.ts';
import { formatColumns } from '../../../src/services/replication/columns.ts';
import type { Dataset } from '../../../src/services/replication/dataset.ts';
import type { Links } from '../../../src/services/replication/links.ts';
import { type Link, problemOf } from '../../../src/storage/replica-queue/links.ts';
import { pendingOf } from '../../../src/storage/replica-queue/queue.ts';

function linkFields({ volume: { db }, type }: Dataset, link: Link): Row {
  const { paused, throttle, idx, networkencryption, synchronous, networkcompression, copy, columns } = link;
  const problem = problemOf(link);
  const pending = pendingOf(db, link);
  const uncopied = copy ? pendingOf(db, link, copy.through).changes : 0;
  return {
    replicaState: uncopied > 0 ? 'REPLICA_STATE_CREATE_SCHEDULE' : 'REPLICA_STATE_REPLICATING',
    paused,
    throttle,
    idx,
    networkencryption,
    synchronous,
    networkcompression,
    ...(link.directcopy !== undefined && { directcopy: link.directcopy }),
    ...(columns && { columns: formatColumns(columns, type) }),
    isUptodate: pending.buckets === 0 && !link.isDiverged,
    minPendingTS: pending.oldest,
    maxPendingTS: pending.newest,
    bytesPending: pending.bytes,
    putsPending: pending.changes,
    bucketsPending: pending.buckets,
    ...(link.target.address && { uuid: link.target.address.uuid }),
    copyTableCompletionPercentage: copy?.count ? Math.floor(100 * (1 - uncopied / copy.count)) : 100,
    ...(problem && { errors: { ...problem } }),
  };
}

/** `names` gives the fields that say where a link leads. */
export async function listLinks(links: Links, refreshes: boolean, names: (link: Link) => Row): Promise<Output> {
  if (refreshes) for (const link of links.list()) await links.catchUp(link, false);
  return showLinks(links.list().map((link) => ({ ...names(link), ...linkFields(links.source, link) })));
}

export function showLinks(rows: readonly Row[]): Output {
  const leading = Object.keys(rows[0] ?? {}).slice(0, 2);
  const rejected = rows.some((row) => row.rejected) ? ['rejected'] : [];
  return { kind: 'rows', rows, glance: [...leading, 'paused', 'isUptodate', 'putsPending', ...rejected] };
}
