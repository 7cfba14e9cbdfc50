import { asBuffer } from '../../../../base/bytes.ts';
import { Errno, hasId } from '../../../../base/errors.ts';
import { produceBatch, produceOnce } from '../../../../datasets/streams/producers.ts';
import type { JobContext } from '../../jobs/job.ts';
import { Code, type Failure, failureOf, KafkaError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { Request } from '../wire/apis.ts';
import { type Allowance, codecOf, decodeBatch } from '../wire/batches.ts';
import { loadCodec } from '../wire/compression.ts';
import { topicNamed } from './topics.ts';

/** Appends one topic's part of a request. Each partition gets all of its batch or none. */
export async function kafkaProduce(
  { name, partitions }: Request<'produce'>['topics'][number],
  { cluster }: JobContext,
) {
  for (const { records } of partitions) await loadCodec(codecOf(records));
  const topic = topicNamed(cluster, name);
  topic.requireProducer();
  const record = topic.stream.requireTopic(topic.name);
  const allowance: Allowance = {
    bytes: LIMITS.expandedBytes,
    records: LIMITS.producedRecords,
    headers: LIMITS.producedHeaders,
  };
  const append = (partition: number, records: Uint8Array) => {
    topic.keyOf(record, partition);
    const { messages, ...id } = decodeBatch(asBuffer(records), partition, allowance);
    const receipt = id.producerId < 0 ? produceBatch(topic, messages) : produceOnce(topic, partition, id, messages);
    if (receipt === 'old epoch') throw new KafkaError(Code.invalidProducerEpoch, 'the producer has a later epoch');
    if (receipt === 'out of order')
      throw new KafkaError(Code.outOfOrderSequence, `sequence number ${id.firstSequence} is not the next`);
    const appendTime = record.timestampType === 'logappendtime' ? receipt.timestamp : undefined;
    return { errorCode: Code.none, baseOffset: receipt.position, appendTime };
  };
  let lockedOut: Failure | undefined;
  return partitions.map(({ partition, records }, at) => {
    try {
      return { partition, ...(lockedOut ?? append(partition, records)) };
    } catch (error) {
      // Or each partition, and each request that shares the commit, would wait for the lock in turn.
      if (hasId(error, Errno.busy)) {
        if (at === 0) throw error;
        lockedOut = failureOf(error);
      }
      return { partition, ...failureOf(error) };
    }
  });
}
