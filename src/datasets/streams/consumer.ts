// Consumes a topic in batches, alone or as a member of a consumer group.
import { Errno, MaprError } from '../../base/errors.ts';
import { lockPath } from '../../storage/replica-queue/folders.ts';
import { tryLock } from '../../storage/sqlite/lock-file.ts';
import { flushLogs } from '../../storage/volumes/metering.ts';
import type { Message } from './messages.ts';
import { hashOfKey } from './partitioner.ts';
import type { PartitionRecord, TopicRecord } from './records.ts';
import type { Topic } from './topic.ts';

export type Start = 'earliest' | 'latest' | { readonly offset: number } | { readonly timestamp: number };

export interface ConsumerOptions {
  /** The consumer group. Its members share the messages, and resume from its cursors. */
  readonly group?: string | undefined;
  /** Where to begin in a partition that has no cursor. */
  readonly start: Start;
  readonly partition?: number | undefined;
  readonly limit?: number | undefined;
  /** Whether to wait for new messages at the end. */
  readonly follows: boolean;
}

/** Some messages of one partition. No other member of the group reads that partition until the next is asked for. */
export interface Batch {
  readonly partition: number;
  /** Where reading began, at or before the first message. */
  readonly from: number;
  readonly messages: readonly Message[];
  /** Commits all of the messages, or those up to an offset. Uncommitted messages are delivered again. */
  commit(offset?: number): void;
}

export const POLL_MS = 50;
const BATCH_MESSAGES = 5000;

/** Reads a topic from the start or from a group's cursors. */
export class Consumer {
  private readonly record: TopicRecord;
  /** The next offset of each partition, for a consumer that has no cursor. */
  private readonly positions = new Map<number, number>();
  private left: number;

  constructor(
    private readonly topic: Topic,
    private readonly options: ConsumerOptions,
  ) {
    const { volume, caller, path } = topic.stream;
    const { group, partition, limit = Number.POSITIVE_INFINITY } = options;
    this.record = topic.describe().topic;
    this.left = limit;
    if (partition !== undefined) topic.keyOf(this.record, partition);
    if (group !== undefined) volume.requireWrite(caller, path);
    for (const each of this.partitions()) this.begin(each);
  }

  /** Yields undefined when there is nothing to read for now; the caller then waits in its own way. */
  *batches(): Generator<Batch | undefined> {
    // Without --follow it ends where the topic did at the start, however fast others produce.
    const fixed = this.options.follows ? undefined : this.readable();
    while (this.left > 0) {
      this.topic.stream.volume.db.options.checkCancelled?.();
      flushLogs(this.topic.stream.volume.cluster.recorder);
      const behind = (fixed ?? this.readable()).filter(({ part, nextOffset }) => this.positionOf(part) < nextOffset);
      if (fixed && behind.length === 0) return;
      let hasRead = false;
      for (const partition of behind) hasRead = (yield* this.readOnce(partition)) || hasRead;
      if (!hasRead && this.left > 0) yield undefined;
    }
  }

  private *readOnce({ part, nextOffset }: PartitionRecord): Generator<Batch, boolean> {
    const lock = this.left > 0 ? this.claim(part) : undefined;
    if (!lock) return false;
    try {
      const from = this.positionOf(part);
      const fetched = this.topic.fetch(part, from, { maxMessages: Math.min(this.left, BATCH_MESSAGES) });
      const messages = fetched.filter(({ offset }) => offset < nextOffset);
      const end = (messages.at(-1)?.offset ?? nextOffset - 1) + 1;
      this.left -= messages.length;
      if (messages.length > 0) yield { partition: part, from, messages, commit: (to = end) => this.moveTo(part, to) };
      else if (from < end) this.moveTo(part, end);
      return true;
    } finally {
      lock.close();
    }
  }

  private partitions(): PartitionRecord[] {
    const { topic, record, options } = this;
    const all = topic.partitions();
    if (all[0]?.topic === record.id) return all.filter(({ part }) => part === (options.partition ?? part));
    throw new MaprError(Errno.notFound, 'the topic was deleted while the command ran', {
      place: topic.path,
      hint: 'run it again to read the new one',
    });
  }

  /**
   * A group stops at a message that is hidden only because the clock is set ahead, since its cursor would otherwise
   * skip that message for good.
   */
  private readable(): PartitionRecord[] {
    const { group } = this.options;
    if (group === undefined) return this.partitions();
    return this.partitions().map((each) => ({
      ...each,
      nextOffset: this.topic.firstHidden(each.part, group) ?? each.nextOffset,
    }));
  }

  private begin({ part, nextOffset }: PartitionRecord): void {
    const { group, start } = this.options;
    if (start === 'earliest' || (group !== undefined && this.topic.committed(group, part) !== undefined)) return;
    if (start === 'latest') this.moveTo(part, nextOffset);
    else if ('offset' in start) this.moveTo(part, start.offset);
    else this.moveTo(part, this.topic.offsetAt(part, start.timestamp) ?? nextOffset);
  }

  private positionOf(part: number): number {
    const { group } = this.options;
    return (group === undefined ? this.positions.get(part) : this.topic.committed(group, part)) ?? 0;
  }

  private moveTo(part: number, offset: number): void {
    const { group } = this.options;
    if (group === undefined) this.positions.set(part, offset);
    else this.topic.commit(group, part, offset);
  }

  /**
   * Locks a partition. The system releases the lock if the process dies, so a group needs no coordinator or timeout.
   */
  private claim(part: number): { close(): void } | undefined {
    const { group } = this.options;
    if (group === undefined) return { close() {} };
    const { cluster, id } = this.topic.stream.volume;
    return tryLock(lockPath(cluster, `group-${id}-${this.record.id}-${part}-${hashOfKey(Buffer.from(group))}`), 0);
  }
}
