// The one write path of a stream, used by producers, consumers' commits and replication.
import { latestReached } from '../../base/clock.ts';
import { invalid } from '../../base/errors.ts';
import { inBatches, sumOf } from '../../base/iterate.ts';
import { quote } from '../../base/text.ts';
import { nextInodeNumber } from '../../storage/files/inodes.ts';
import { Outbox } from '../../storage/replica-queue/outbox.ts';
import { BUCKET_CHARACTERS, type BucketHeader } from '../../storage/replica-queue/queue.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';
import { cursorEvent, messageEvent, topicEvent } from './events.ts';
import { type Message, messageRows, rowOf } from './messages.ts';
import { batchRows } from './producers.ts';
import {
  cursorRows,
  IN_PARTITION,
  type PartitionRecord,
  partitionRows,
  readPartition,
  readPartitions,
  type StreamRecord,
  type TopicRecord,
  topicRows,
} from './records.ts';
import { removeExpired } from './retention.ts';

export type TopicShape = Pick<TopicRecord, 'name' | 'partitionCount' | 'timestampType'>;
/** `offset` is the one that it had in the stream that it comes from. */
export type Arriving = Omit<Message, 'offset'> & { readonly offset?: number };

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };

export function checkTopicName(name: string): string {
  if (/^(?!\.\.?$)[\w.-]{1,249}$/.test(name)) return name;
  throw invalid(`${quote(name)} is not a topic name`, 'use up to 249 letters, digits and . _ -');
}

/** Every change to topics, messages and cursors goes through here, and is queued for replicas. Callers check ACEs. */
export class StreamWriter {
  private readonly isFollowed: boolean;
  private readonly events: string[] = [];
  private readonly changed = new Map<string, Mutable<PartitionRecord>>();

  private constructor(
    readonly write: VolumeWrite,
    readonly record: StreamRecord,
    arrival: BucketHeader | undefined,
  ) {
    this.isFollowed = new Outbox(write, record.uuid, arrival).links.length > 0;
  }

  static run<T>(
    write: VolumeWrite,
    record: StreamRecord,
    work: (writer: StreamWriter) => T,
    arrival?: BucketHeader,
  ): T {
    const writer = new StreamWriter(write, record, arrival);
    const result = work(writer);
    for (const partition of writer.changed.values()) partitionRows.put(write, partition);
    // A bucket is identified by its stamp, so one that is forwarded must not be split.
    const limit = arrival ? Number.POSITIVE_INFINITY : BUCKET_CHARACTERS;
    for (const lines of inBatches(writer.events, limit, ({ length }) => length)) {
      const outbox = new Outbox(write, record.uuid, arrival);
      for (const link of outbox.links)
        outbox.addBucket(link, { kind: 'stream', isCopy: arrival?.isCopy ?? false }, lines);
    }
    return result;
  }

  /** Makes a topic, or changes the one that has this `id`. */
  saveTopic(shape: TopicShape & { readonly id?: number }): TopicRecord {
    checkTopicName(shape.name);
    const topic = { ...shape, ino: this.record.ino, id: shape.id ?? nextInodeNumber(this.write) };
    topicRows.put(this.write, topic);
    this.announce(() => topicEvent(topic));
    return topic;
  }

  removeTopic(topic: TopicRecord): void {
    const { write } = this;
    write.charge(-sumOf(readPartitions(write.db, topic).map(({ stored }) => stored)));
    for (const rows of [messageRows, cursorRows, batchRows, partitionRows])
      rows.remove(write, 'topic = @id', { id: topic.id });
    topicRows.remove(write, 'ino = @ino AND name = @name', { ino: topic.ino, name: topic.name });
  }

  partition({ id: topic }: TopicRecord, part: number): PartitionRecord {
    return { ...(this.changed.get(`${topic}.${part}`) ?? readPartition(this.write.db, { topic, part })) };
  }

  append(topic: TopicRecord, arriving: Arriving): Message {
    const { write, record } = this;
    const { partition, timestamp, key, value, headers } = arriving;
    const totals = this.appendingTo(topic, partition);
    const offset = Math.max(totals.nextOffset, arriving.offset ?? 0);
    const earliest = totals.lastAppended <= latestReached(write.now) ? totals.lastAppended : 0;
    const appended = Math.max(earliest, arriving.appended);
    const message = { partition, offset, timestamp, appended, key, value, headers };
    const row = rowOf(topic.id, message, record.definition.compression);
    write.charge(row.stored);
    messageRows.add(write, row);
    totals.nextOffset = offset + 1;
    totals.messageCount++;
    totals.bytes += row.bytes;
    totals.stored += row.stored;
    totals.lastAppended = appended;
    if (offset !== (arriving.offset ?? offset)) totals.isShifted = 1;
    this.announce(() => messageEvent(topic, message));
    return message;
  }

  /** Stores a consumer group's offset. A null offset deletes the cursor. */
  moveCursor(
    topic: TopicRecord,
    part: number,
    consumerGroup: string,
    position: number | null,
    note: string | null = null,
  ): void {
    const { write } = this;
    const key = { topic: topic.id, part, consumerGroup };
    if (position === null) cursorRows.remove(write, `${IN_PARTITION} AND consumerGroup = @consumerGroup`, key);
    else cursorRows.put(write, { ...key, position, committed: write.now, note });
    this.announce(() => cursorEvent(topic, { part, consumerGroup, position }));
  }

  /** The record of a partition, which is saved at the end of the write. */
  private appendingTo(topic: TopicRecord, part: number): Mutable<PartitionRecord> {
    const name = `${topic.id}.${part}`;
    let totals = this.changed.get(name);
    if (!totals) {
      // A stream that is written keeps within its TTL even if nobody purges it.
      removeExpired(this.write, this.record.definition, { topic: topic.id, part });
      totals = this.partition(topic, part);
      this.changed.set(name, totals);
    }
    return totals;
  }

  private announce(event: () => string): void {
    if (this.isFollowed) this.events.push(event());
  }
}
