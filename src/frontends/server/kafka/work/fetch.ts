import { sumOf } from '../../../../base/iterate.ts';
import type { Cluster } from '../../../../cluster/cluster.ts';
import { firstMessage } from '../../../../datasets/streams/messages.ts';
import { readPartition } from '../../../../datasets/streams/records.ts';
import type { JobContext } from '../../jobs/job.ts';
import { attempt, Code, type Failure, isFailure } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { Request, Response } from '../wire/apis.ts';
import { encodeBatches, encodeGap } from '../wire/batches.ts';
import { topicNamed } from './topics.ts';

const FETCHED_MESSAGES = 10_000;
/** No record is smaller. */
const LEAST_RECORD_BYTES = 7;
const TIME = { latest: -1, earliest: -2 };

/** The partitions of a topic, for a caller who may consume it. */
class Log {
  private readonly topic;
  private readonly described;

  constructor(cluster: Cluster, name: string) {
    this.topic = topicNamed(cluster, name);
    this.described = this.topic.describe();
  }

  end(partition: number): number {
    return readPartition(this.topic.stream.volume.db, this.topic.keyOf(this.described.topic, partition)).nextOffset;
  }

  first(partition: number, since?: number) {
    const { topic, cutoff } = this.described;
    return firstMessage(this.topic.stream.volume.db, this.topic.keyOf(topic, partition), cutoff, { since });
  }

  read(partition: number, offset: number, maxBytes: number, takesFirst: boolean) {
    let endOffset = this.end(partition);
    const { ttl, compact } = this.topic.stream.current().definition;
    // A consumer that is behind compaction has lost nothing, and must not be sent to the end by a reset.
    const startOffset = compact || ttl === 0 ? 0 : (this.first(partition)?.position ?? endOffset);
    const answer = (rest: { errorCode?: number; records?: Uint8Array }, bytes = 0) => {
      return { endOffset, stableOffset: endOffset, startOffset, errorCode: Code.none, ...rest, bytes };
    };
    if (offset < startOffset || offset > endOffset) return answer({ errorCode: Code.offsetOutOfRange });
    if (offset === endOffset || (maxBytes < LEAST_RECORD_BYTES && !takesFirst)) return answer({});
    const maxMessages = Math.min(FETCHED_MESSAGES, Math.ceil(maxBytes / LEAST_RECORD_BYTES) || 1);
    const messages = this.topic.fetch(partition, offset, { maxBytes, maxMessages });
    const last = messages.at(-1);
    if (!last) return answer({ records: encodeGap(offset, endOffset) });
    endOffset = Math.max(endOffset, last.offset + 1);
    const isAppendTime = this.described.topic.timestampType === 'logappendtime';
    const records = encodeBatches(messages, { isAppendTime, maxBytes, takesFirst });
    return answer({ records }, records.length);
  }
}

/** Answers for each partition of a request. A topic that is refused is refused for all of its partitions. */
function forEachPartition<Wanted extends { partition: number }, Answer>(
  cluster: Cluster,
  topics: readonly { name: string; partitions: readonly Wanted[] }[],
  answer: (log: Log, wanted: Wanted) => Answer,
): { name: string; partitions: ({ partition: number } & (Answer | Failure))[] }[] {
  return topics.map(({ name, partitions }) => {
    const log = attempt(() => new Log(cluster, name));
    const outcomeOf = (wanted: Wanted) => (isFailure(log) ? log : attempt(() => answer(log, wanted)));
    return { name, partitions: partitions.map((wanted) => ({ partition: wanted.partition, ...outcomeOf(wanted) })) };
  });
}

/** `mark` changes when a message arrives in any of the partitions. */
export function kafkaFetch(request: Request<'fetch'>, { cluster }: JobContext) {
  const maxBytes = Math.min(request.maxBytes, LIMITS.fetchBytes);
  let [bytes, mark] = [0, 0];
  const topics = forEachPartition(cluster, request.topics, (log, wanted) => {
    const room = Math.max(0, Math.min(wanted.maxBytes, maxBytes - bytes));
    const read = log.read(wanted.partition, wanted.offset, room, bytes === 0);
    bytes += read.bytes;
    mark += read.endOffset;
    return read;
  });
  const hasFailed = topics.some(({ partitions }) => partitions.some(({ errorCode }) => errorCode !== Code.none));
  return { topics, bytes, mark, hasFailed };
}

/** The `mark` that a fetch would have now, for which no message is read. */
export function kafkaMark({ topics }: Pick<Request<'fetch'>, 'topics'>, { cluster }: JobContext): number {
  const ends = forEachPartition(cluster, topics, (log, { partition }) => ({ end: log.end(partition) }));
  return sumOf(ends.flatMap(({ partitions }) => partitions.map((each) => (isFailure(each) ? Number.NaN : each.end))));
}

export function kafkaListOffsets({ topics }: Request<'listOffsets'>, { cluster }: JobContext): Response<'listOffsets'> {
  const find = (log: Log, { partition, timestamp }: { partition: number; timestamp: number }) => {
    const end = log.end(partition);
    if (timestamp === TIME.latest) return { offset: end };
    if (timestamp === TIME.earliest) return { offset: log.first(partition)?.position ?? end };
    const found = log.first(partition, timestamp);
    return { offset: found?.position, timestamp: found?.timestamp };
  };
  return { topics: forEachPartition(cluster, topics, find) };
}
