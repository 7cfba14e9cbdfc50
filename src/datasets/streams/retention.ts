import { latestReached, notAhead } from '../../base/clock.ts';
import { sumOf } from '../../base/iterate.ts';
import type { Caller } from '../../storage/access/caller.ts';
import type { Node } from '../../storage/files/node.ts';
import type { Database, Params } from '../../storage/sqlite/database.ts';
import { inStepsThatFit } from '../../storage/sqlite/space.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';
import { expiryCutoff, type StreamDefinition } from './definition.ts';
import { firstMessage, messageRows } from './messages.ts';
import {
  IN_PARTITION,
  type PartitionKey,
  type PartitionRecord,
  partitionRows,
  readPartition,
  readPartitions,
  readTopics,
  type StreamRecord,
  type TopicRecord,
} from './records.ts';

/** Deletes some messages of a partition, and counts them. The others keep their offsets. */
function removeMessages(write: VolumeWrite, { topic, part }: PartitionKey, condition: string, given: Params): number {
  const [where, params] = [`${IN_PARTITION} AND ${condition}`, { ...given, topic, part }];
  const gone = write.db.one<{ count: number; bytes: number; stored: number }>(
    `SELECT count(*) AS count, total(bytes) AS bytes, total(stored) AS stored FROM messages WHERE ${where}`,
    params,
  );
  if (gone.count === 0) return 0;
  messageRows.remove(write, where, params);
  const before = readPartition(write.db, { topic, part });
  partitionRows.put(write, {
    ...before,
    messageCount: before.messageCount - gone.count,
    bytes: before.bytes - gone.bytes,
    stored: before.stored - gone.stored,
  });
  write.charge(-gone.stored);
  return gone.count;
}

export function removeExpired(write: VolumeWrite, definition: StreamDefinition, key: PartitionKey): number {
  if (definition.ttl === 0) return 0;
  const cutoff = expiryCutoff(definition, notAhead(write.now));
  // A message from a clock that was set ahead stays, but does not keep the later ones.
  const firstAlive = firstMessage(write.db, key, cutoff, { appendedBy: latestReached(write.now) });
  const end = firstAlive?.position ?? Number.MAX_SAFE_INTEGER;
  return removeMessages(write, key, 'position < @end AND appended <= @cutoff', { end, cutoff });
}

const OLDEST = `position <= (SELECT max(position) FROM (
  SELECT position FROM messages WHERE ${IN_PARTITION} ORDER BY position LIMIT @count))`;

/** Deletes a topic's messages, oldest first, in commits that a full disk has room for. The caller checks the right to. */
export function drainTopic({ volume, path }: Node, caller: Caller, topic: TopicRecord): void {
  for (const partition of readPartitions(volume.db, topic).filter(({ messageCount }) => messageCount > 0)) {
    inStepsThatFit(partition.messageCount, (count) =>
      volume.write(caller, path, (write) => removeMessages(write, partition, OLDEST, { count }) === count),
    );
  }
}

/** A message goes once a later one has its key; a tombstone goes after that when it is old enough. */
const OBSOLETE = `messageKey IS NOT NULL AND appended <= @settled AND (
  (value IS NULL AND appended <= @forgotten) OR position NOT IN (
    SELECT max(position) FROM messages WHERE ${IN_PARTITION} AND messageKey IS NOT NULL GROUP BY messageKey))`;

function compactionTimes({ mincompactionlag, deleteretention }: StreamDefinition, now: number): Params {
  const time = notAhead(now);
  return { settled: time - mincompactionlag, forgotten: time - deleteretention };
}

function filledPartitions(db: Database, { ino }: StreamRecord): PartitionRecord[] {
  return readTopics(db, ino)
    .flatMap((topic) => readPartitions(db, topic))
    .filter(({ messageCount }) => messageCount > 0);
}

export function expireStream(write: VolumeWrite, record: StreamRecord): number {
  return sumOf(filledPartitions(write.db, record).map((key) => removeExpired(write, record.definition, key)));
}

export function compactStream(write: VolumeWrite, record: StreamRecord): number {
  const times = compactionTimes(record.definition, write.now);
  return sumOf(filledPartitions(write.db, record).map((key) => removeMessages(write, key, OBSOLETE, times)));
}

/** Frees what has expired or is compacted away, and counts those messages. */
export function purgeStream(write: VolumeWrite, record: StreamRecord): number {
  return expireStream(write, record) + (record.definition.compact ? compactStream(write, record) : 0);
}

/** Needs no lock. */
export function needsPurge(db: Database, record: StreamRecord, now: number): boolean {
  const { definition } = record;
  return filledPartitions(db, record).some(({ topic, part }) => {
    const from = `FROM messages WHERE ${IN_PARTITION}`;
    const sql = `SELECT appended ${from} AND appended <= @reached ORDER BY position LIMIT 1`;
    const oldest = db.get<{ appended: number }>(sql, { topic, part, reached: latestReached(now) });
    if (oldest && oldest.appended <= expiryCutoff(definition, notAhead(now))) return true;
    return (
      definition.compact &&
      db.get(`SELECT 1 ${from} AND ${OBSOLETE}`, { ...compactionTimes(definition, now), topic, part })
    );
  });
}
