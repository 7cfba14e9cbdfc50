import {
  api,
  array,
  between,
  boolean,
  bytes,
  int8,
  int16,
  int32,
  int64,
  list,
  nullableArray,
  nullableString,
  since,
  string,
  struct,
} from './schema.ts';

/** For a list of allowed operations: that the broker does not say. */
export const UNTOLD = -(2 ** 31);

export const MESSAGE_APIS = {
  // The messages of versions 0 to 2 are refused, but librdkafka compresses only for a broker that lists version 0.
  produce: api(
    { key: 0, versions: [0, 9], flexibleFrom: 9 },
    {
      transactionalId: since(3, nullableString),
      acks: int16,
      timeoutMs: int32,
      topics: list({ name: string, partitions: list({ partition: int32, records: bytes }) }),
    },
    {
      topics: list({
        name: string,
        partitions: list({
          partition: int32,
          errorCode: int16,
          baseOffset: since(0, int64, -1),
          appendTime: since(2, int64, -1),
          startOffset: since(5, int64, -1),
          recordErrors: since(8, list({ index: int32, message: nullableString })),
          errorMessage: since(8, nullableString),
        }),
      }),
      throttleMs: since(1, int32),
    },
  ),
  fetch: api(
    { key: 1, versions: [4, 12], flexibleFrom: 12 },
    {
      replicaId: int32,
      maxWaitMs: int32,
      minBytes: int32,
      maxBytes: int32,
      isolationLevel: int8,
      sessionId: since(7, int32),
      sessionEpoch: since(7, int32),
      topics: list({
        name: string,
        partitions: list({
          partition: int32,
          leaderEpoch: since(9, int32),
          offset: int64,
          lastFetchedEpoch: since(12, int32),
          startOffset: since(5, int64),
          maxBytes: int32,
        }),
      }),
      forgotten: since(7, list({ name: string, partitions: array(int32) })),
      rack: since(11, string),
    },
    {
      throttleMs: int32,
      errorCode: since(7, int16),
      sessionId: since(7, int32),
      topics: list({
        name: string,
        partitions: list({
          partition: int32,
          errorCode: int16,
          endOffset: since(0, int64, -1),
          stableOffset: since(0, int64, -1),
          startOffset: since(5, int64, -1),
          aborted: list({ producerId: int64, firstOffset: int64 }),
          preferredReplica: since(11, int32, -1),
          records: bytes,
        }),
      }),
    },
  ),
  listOffsets: api(
    { key: 2, versions: [1, 6], flexibleFrom: 6 },
    {
      replicaId: int32,
      isolationLevel: since(2, int8),
      topics: list({
        name: string,
        partitions: list({ partition: int32, leaderEpoch: since(4, int32), timestamp: int64 }),
      }),
    },
    {
      throttleMs: since(2, int32),
      topics: list({
        name: string,
        partitions: list({
          partition: int32,
          errorCode: int16,
          timestamp: since(0, int64, -1),
          offset: since(0, int64, -1),
          leaderEpoch: since(4, int32, -1),
        }),
      }),
    },
  ),
  metadata: api(
    { key: 3, versions: [0, 9], flexibleFrom: 9 },
    {
      topics: nullableArray(struct({ name: string })),
      mayCreate: since(4, boolean, true),
      wantsClusterOperations: between(8, 10, boolean),
      wantsTopicOperations: since(8, boolean),
    },
    {
      throttleMs: since(3, int32),
      brokers: list({ nodeId: int32, host: string, port: int32, rack: since(1, nullableString) }),
      clusterId: since(2, nullableString),
      controllerId: since(1, int32),
      topics: list({
        errorCode: int16,
        name: string,
        isInternal: since(1, boolean),
        partitions: list({
          errorCode: int16,
          partition: int32,
          leader: int32,
          leaderEpoch: since(7, int32, -1),
          replicas: array(int32),
          inSync: array(int32),
          offline: since(5, array(int32)),
        }),
        operations: since(8, int32, UNTOLD),
      }),
      operations: between(8, 10, int32, UNTOLD),
    },
  ),
  initProducerId: api(
    { key: 22, versions: [0, 4], flexibleFrom: 2 },
    {
      transactionalId: nullableString,
      timeoutMs: int32,
      producerId: since(3, int64),
      producerEpoch: since(3, int16),
    },
    { throttleMs: int32, errorCode: int16, producerId: since(0, int64, -1), producerEpoch: since(0, int16, -1) },
  ),
};
