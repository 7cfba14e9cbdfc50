import { notAhead } from '../../base/clock.ts';
import { EpochTable } from '../../storage/sqlite/epochs.ts';
import type { NewMessage } from './messages.ts';
import { IN_PARTITION, type PartitionKey } from './records.ts';
import type { Topic } from './topic.ts';

/** Names a batch of an idempotent producer, which numbers its messages within each partition. */
export interface BatchId {
  readonly producerId: number;
  /** A producer that starts its numbers again raises this. */
  readonly producerEpoch: number;
  readonly firstSequence: number;
}

interface BatchRow extends PartitionKey, Omit<BatchId, 'producerId'> {
  readonly producer: string;
  /** The offset and the timestamp of its first message. */
  readonly position: number;
  readonly timestamp: number;
  readonly messageCount: number;
  readonly appended: number;
}

export type Receipt = Pick<BatchRow, 'position' | 'timestamp'>;

export const batchRows = new EpochTable<BatchRow>(
  'producer_batches',
  ['topic', 'part', 'producer', 'position'],
  ['producerEpoch', 'firstSequence', 'messageCount', 'timestamp', 'appended'],
);

/** As many as a producer may have on their way at once. */
const REMEMBERED_BATCHES = 5;
const SEQUENCES = 2 ** 31;
const OF_PRODUCER = `${IN_PARTITION} AND producer = @producer`;

export function produceBatch(topic: Topic, messages: readonly NewMessage[]): Receipt {
  const [first] = topic.produce(messages);
  if (!first) throw new Error('a batch has no messages');
  return { position: first.offset, timestamp: first.timestamp };
}

/**
 * Appends a batch unless it is there already, and says where it is. What is known of the producer commits with the
 * messages, so a batch that is sent again after a crash is recognised too.
 */
export function produceOnce(
  topic: Topic,
  partition: number,
  { producerId, producerEpoch, firstSequence }: BatchId,
  messages: readonly NewMessage[],
): Receipt | 'old epoch' | 'out of order' {
  const { stream } = topic;
  topic.requireProducer();
  return stream.volume.write(stream.caller, stream.path, (write) => {
    // With the user in the name, nobody can spoil the sequence of someone else's producer.
    const producer = `${stream.caller.user.name}:${producerId}`;
    const key = { ...topic.keyOf(stream.requireTopic(topic.name), partition), producer };
    const expired = notAhead(write.now) - stream.current().definition.pidexpirysecs * 1000;
    const recent = write.db.all<BatchRow>(
      `SELECT * FROM producer_batches WHERE ${OF_PRODUCER} AND appended > @expired ORDER BY position DESC`,
      { ...key, expired },
    );
    const [last] = recent;
    const batch = { producerEpoch, firstSequence, messageCount: messages.length };
    if (last) {
      if (producerEpoch < last.producerEpoch) return 'old epoch';
      const same = recent.find(
        (row) =>
          row.producerEpoch === producerEpoch &&
          row.firstSequence === firstSequence &&
          row.messageCount === messages.length,
      );
      if (same) return same;
      const expected = producerEpoch > last.producerEpoch ? 0 : (last.firstSequence + last.messageCount) % SEQUENCES;
      if (firstSequence !== expected) return 'out of order';
    } else batchRows.remove(write, `${IN_PARTITION} AND appended <= @expired`, { ...key, expired });
    const receipt = produceBatch(topic, messages);
    batchRows.put(write, { ...key, ...batch, ...receipt, appended: write.now });
    const forgotten = recent[REMEMBERED_BATCHES - 1]?.position;
    if (forgotten !== undefined)
      batchRows.remove(write, `${OF_PRODUCER} AND position <= @forgotten`, { ...key, forgotten });
    return receipt;
  });
}
