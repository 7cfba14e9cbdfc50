import { Errno, hasId, MaprError } from '../../base/errors.ts';
import { crypto } from '../../base/lazy.ts';
import { plural, quote } from '../../base/text.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { parseDocument } from '../../ojai/document.ts';
import { bytesOf } from '../../ojai/value.ts';
import { linkConditions } from '../../storage/node/link-alarms.ts';
import { lockPath } from '../../storage/replica-queue/folders.ts';
import { type Link, readLink, saveLink } from '../../storage/replica-queue/links.ts';
import type { Bucket } from '../../storage/replica-queue/queue.ts';
import { tryLock } from '../../storage/sqlite/lock-file.ts';
import type { Volume } from '../../storage/volumes/volume.ts';
import { type BulkAction, BulkClient, type Rejection, writeIndexedJson } from '../elasticsearch/client.ts';
import { BackOffs } from './gateway/back-off.ts';
import { logGateway } from './gateway/log.ts';
import { pause } from './gateway/pause.ts';

/** A link is read for every write, so it names only so many rejected documents. The log names all. */
const MAX_LISTED_REJECTIONS = 100;
const MAX_REASON_LENGTH = 300;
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
    return { index, id, document: kind === 'put' ? writeIndexedJson(document) : undefined };
  });
}

function rowActions({ lines }: Bucket, index: string): BulkAction[] {
  return lines.split('\n').map((line) => {
    const [id = '', document] = line.split('\t');
    return { index, id: JSON.parse(id) as string, document: document || undefined };
  });
}

function describe({ action, reason }: Rejection<BulkAction>): string {
  return `${quote(action.id)}: ${reason}`;
}

/** The link's rejections after some actions, of which the last on each document counts. */
function rejectionsAfter(
  link: Link,
  actions: readonly BulkAction[],
  rejections: readonly Rejection<BulkAction>[],
): Record<string, string> {
  const listed = new Map(Object.entries(link.rejections ?? {}));
  const byAction = new Map(rejections.map((rejection) => [rejection.action, rejection]));
  for (const action of actions) {
    const key = crypto().createHash('sha256').update(action.id).digest('base64');
    const rejection = byAction.get(action);
    listed.delete(key);
    if (rejection) listed.set(key, describe(rejection).slice(0, MAX_REASON_LENGTH));
  }
  return Object.fromEntries([...listed].slice(-MAX_LISTED_REJECTIONS));
}

/** A document that the index rejects is logged, listed and raises the alarm. It leaves the queue, so that it does not hold up those behind it. */
export async function feedIndex(
  { volumes, caller }: Cluster,
  volume: Volume,
  link: Link,
  buckets: readonly Bucket[],
  insists: boolean,
): Promise<void> {
  const { db } = volume;
  const { cluster: url, path: index, authorization } = link.target;
  const address = `${url}/${index}`;
  const backOffs = new BackOffs(volumes, caller);
  const resting = insists ? undefined : (backOffs.resting(url) ?? backOffs.resting(address));
  if (resting) throw new MaprError(Errno.io, resting.reason, { place: url, hint: 'it is tried again later' });
  const client = new BulkClient(
    { url, authorization },
    { retries: insists ? 2 : 0, checkCancelled: db.options.checkCancelled },
  );
  const actions = buckets.flatMap((bucket) => (bucket.kind === 'rows' ? rowActions : documentActions)(bucket, index));
  let rejections: Rejection<BulkAction>[];
  try {
    if (!link.hasIndex) await client.createIndex(index);
    rejections = await client.apply(actions);
  } catch (error) {
    // A fault of one index must not hold up the others on its server.
    if (hasId(error, Errno.io)) backOffs.failed(url, error.message);
    else if (hasId(error, Errno.busy)) backOffs.failed(address, error.message);
    throw error;
  }
  for (const each of [url, address]) backOffs.answered(each);
  const lines = rejections.map((rejection) => `${address} rejected ${describe(rejection)}`);
  for (const line of lines) logGateway(volumes, 'ERROR', line);
  if (lines.length > 0) caller.warn(`${lines[0]}; gateway.log names all ${plural(lines.length, 'rejected document')}`);
  if (link.hasIndex && lines.length === 0 && Object.keys(link.rejections ?? {}).length === 0) return;
  db.transaction(() => {
    const present = readLink(db, link.id);
    if (!present) return;
    const rejected = (present.rejected ?? 0) + rejections.length;
    saveLink(db, { ...present, hasIndex: true, rejected, rejections: rejectionsAfter(present, actions, rejections) });
  });
  if (lines.length > 0) for (const condition of linkConditions(volume)) volumes.alarms.raise(condition, caller.now());
}
