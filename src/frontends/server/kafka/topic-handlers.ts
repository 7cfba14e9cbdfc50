import { randomInt } from 'node:crypto';
import { inBatches } from '../../../base/iterate.ts';
import { Code, failureOf, KafkaError, noTransactions } from './errors.ts';
import { LIMITS } from './limits.ts';
import { placeOf } from './names.ts';
import type { Handlers, Session } from './session.ts';
import type { ADMIN_APIS } from './wire/admin-apis.ts';
import type { Request } from './wire/apis.ts';
import type { MESSAGE_APIS } from './wire/message-apis.ts';
import { NODE_ID } from './work/topics.ts';

/** How often a waiting fetch looks for what other processes have produced. */
const POLL_MS = 100;
const TOPICS_AT_ONCE = 16;

async function produceTo(topic: Request<'produce'>['topics'][number], request: Request<'produce'>, session: Session) {
  const { name } = topic;
  try {
    if (request.transactionalId) throw noTransactions();
    if (Math.abs(request.acks) > 1) throw new KafkaError(Code.invalidRequiredAcks, 'acks is 0, 1 or -1');
    const partitions = await session.pool.write('kafkaProduce', session.login, topic, placeOf(name).stream);
    session.arrivals.announce(name);
    return { name, partitions };
  } catch (error) {
    const failure = failureOf(error);
    return { name, partitions: topic.partitions.map(({ partition }) => ({ partition, ...failure })) };
  }
}

export const TOPIC_HANDLERS: Handlers<keyof typeof MESSAGE_APIS | keyof typeof ADMIN_APIS> = {
  async metadata({ topics: wanted, mayCreate }, { pool, login, version, address }) {
    // Version 0 has no null, and asks for all topics with an empty list.
    const names = !wanted || (version === 0 && wanted.length === 0) ? null : wanted.map(({ name }) => name);
    const { clusterId, topics } = await pool.call('kafkaTopics', login, { names, mayCreate });
    const here = { leader: NODE_ID, replicas: [NODE_ID], inSync: [NODE_ID] };
    return {
      brokers: [{ nodeId: NODE_ID, ...address }],
      clusterId,
      controllerId: NODE_ID,
      topics: topics.map(({ name, errorCode, partitionCount }) => ({
        name,
        errorCode,
        partitions: Array.from({ length: partitionCount }, (_, partition) => ({ partition, ...here })),
      })),
    };
  },

  async produce(request, session) {
    const topics = [];
    for (const some of inBatches(request.topics, TOPICS_AT_ONCE))
      topics.push(...(await Promise.all(some.map((topic) => produceTo(topic, request, session)))));
    return { topics };
  },

  /** Answers with session 0, which tells a client to name all of its partitions each time. */
  async fetch(request, { pool, login, arrivals, ended }) {
    if (request.sessionId !== 0) return { errorCode: Code.fetchSessionIdNotFound };
    const deadline = performance.now() + Math.min(request.maxWaitMs, LIMITS.fetchWaitMs);
    const { topics, minBytes } = request;
    const names = topics.map(({ name }) => name);
    let found = await pool.call('kafkaFetch', login, request);
    while (found.bytes < minBytes && !found.hasFailed && performance.now() < deadline && !ended.aborted) {
      await arrivals.wait(names, Math.min(POLL_MS, Math.ceil(deadline - performance.now())), ended);
      if (!ended.aborted && (await pool.call('kafkaMark', login, { topics })) !== found.mark)
        found = await pool.call('kafkaFetch', login, request);
    }
    return { topics: found.topics };
  },

  /** An id is one of 2^48 by chance, and counts only for its user, so none has to be stored. */
  initProducerId: ({ transactionalId }) =>
    transactionalId ? failureOf(noTransactions()) : { producerId: randomInt(2 ** 48 - 1), producerEpoch: 0 },

  listOffsets: (request, { pool, login }) => pool.call('kafkaListOffsets', login, request),
  createTopics: (request, { pool, login }) => pool.call('kafkaCreateTopics', login, request),
  deleteTopics: (request, { pool, login }) => pool.call('kafkaDeleteTopics', login, request),
  createPartitions: (request, { pool, login }) => pool.call('kafkaCreatePartitions', login, request),
  describeConfigs: (request, { pool, login }) => pool.call('kafkaDescribeConfigs', login, request),
};
