import { Errno, hasId, MaprError } from '../base/errors.ts';
import { plural, quote } from '../base/text.ts';
import type { Cluster } from '../cluster/cluster.ts';
import { lockPath } from '../links/folders.ts';
import { type Link, readLink, saveLink } from '../links/links.ts';
import type { Bucket } from '../links/queue.ts';
import { parseDocument } from '../ojai/document.ts';
import { writeJson } from '../ojai/json-writer.ts';
import { bytesOf } from '../ojai/value.ts';
import { type BulkAction, BulkClient } from '../outbound/elasticsearch.ts';
import { tryLock } from '../store/lock-file.ts';
import type { Volume } from '../volumes/volume.ts';
import { BackOffs } from './gateway/back-off.ts';
import { logGateway } from './gateway/log.ts';
import { pause } from './gateway/pause.ts';

const PLAIN = { withTags: false, pretty: false };
const LOCK_POLL_MS = 20;

/** Elasticsearch cannot tell an old bucket from a new one, so only one process at a time may send a link's queue. */
export async function lockIndexLink({ cluster, id, db }: Volume, link: Link): Promise<{ close(): void }> {
  for (const started = Date.now(); Date.now() - started <= db.options.lockTimeoutMs; await pause(LOCK_POLL_MS)) {
    const lock = tryLock(lockPath(cluster, `link-${id}-${link.id}`), 0);
    if (lock) return lock;
  }
  throw new MaprError(Errno.busy, 'another process is still sending to the index', { hint: 'wait for it to end' });
}

/** `_id` is no field in Elasticsearch, and it knows no tags. */
function documentActions({ kind, lines }: Bucket, index: string): BulkAction[] {
  return lines.split('\n').map((line) => {
    const document = parseDocument(line);
    const key = document.get('_id');
    const id = typeof key === 'string' ? key : `base64:${bytesOf(key)?.toString('base64')}`;
    document.delete('_id');
    return { index, id, document: kind === 'put' ? writeJson(document, PLAIN) : undefined };
  });
}

function rowActions({ lines }: Bucket, index: string): BulkAction[] {
  return lines.split('\n').map((line) => {
    const [id = '', document] = line.split('\t');
    return { index, id: JSON.parse(id) as string, document: document || undefined };
  });
}

/** A document that the index will never take is logged and counted, so that it does not hold up those behind it. */
export async function feedIndex(
  { volumes, caller }: Cluster,
  { db }: Volume,
  link: Link,
  buckets: readonly Bucket[],
  insists: boolean,
): Promise<void> {
  const { cluster: url, path: index, authorization } = link.target;
  const backOffs = new BackOffs(volumes, caller);
  const resting = insists ? undefined : backOffs.resting(url);
  if (resting) throw new MaprError(Errno.io, resting.reason, { place: url, hint: 'it is tried again later' });
  const client = new BulkClient(
    { url, authorization },
    { retries: insists ? 2 : 0, checkCancelled: db.options.checkCancelled },
  );
  const actions = buckets.flatMap((bucket) => (bucket.kind === 'rows' ? rowActions : documentActions)(bucket, index));
  const rejections = await client.apply(actions).catch((error: unknown) => {
    if (hasId(error, Errno.io, Errno.busy)) backOffs.failed(url, error.message);
    throw error;
  });
  backOffs.answered(url);
  if (rejections.length === 0) return;
  const lines = rejections.map(({ action, reason }) => `${url}/${index} rejected ${quote(action.id)}: ${reason}`);
  for (const line of lines) logGateway(volumes, 'ERROR', line);
  caller.warn(`${lines[0]}; gateway.log names all ${plural(lines.length, 'rejected document')}`);
  db.transaction(() => {
    const present = readLink(db, link.id);
    if (present) saveLink(db, { ...present, rejected: (present.rejected ?? 0) + rejections.length });
  });
}
