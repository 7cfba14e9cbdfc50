import { UNTOLD } from './message-apis.ts';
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

export const GROUP_APIS = {
  offsetCommit: api(
    { key: 8, versions: [0, 8], flexibleFrom: 8 },
    {
      group: string,
      generation: since(1, int32, -1),
      memberId: since(1, string),
      instanceId: since(7, nullableString),
      retentionMs: between(2, 4, int64),
      topics: list({
        name: string,
        partitions: list({
          partition: int32,
          offset: int64,
          leaderEpoch: since(6, int32),
          timestamp: between(1, 1, int64),
          metadata: nullableString,
        }),
      }),
    },
    {
      throttleMs: since(3, int32),
      topics: list({ name: string, partitions: list({ partition: int32, errorCode: int16 }) }),
    },
  ),
  offsetFetch: api(
    { key: 9, versions: [0, 7], flexibleFrom: 6 },
    {
      group: string,
      topics: nullableArray(struct({ name: string, partitions: array(int32) })),
      requiresStable: since(7, boolean),
    },
    {
      throttleMs: since(3, int32),
      topics: list({
        name: string,
        partitions: list({
          partition: int32,
          offset: since(0, int64, -1),
          leaderEpoch: since(5, int32, -1),
          metadata: string,
          errorCode: int16,
        }),
      }),
      errorCode: since(2, int16),
    },
  ),
  findCoordinator: api(
    { key: 10, versions: [0, 3], flexibleFrom: 3 },
    { key: string, keyType: since(1, int8) },
    {
      throttleMs: since(1, int32),
      errorCode: int16,
      errorMessage: since(1, nullableString),
      nodeId: since(0, int32, -1),
      host: string,
      port: since(0, int32, -1),
    },
  ),
  joinGroup: api(
    { key: 11, versions: [0, 7], flexibleFrom: 6 },
    {
      group: string,
      sessionMs: int32,
      rebalanceMs: since(1, int32, -1),
      memberId: string,
      instanceId: since(5, nullableString),
      protocolType: string,
      protocols: list({ name: string, metadata: bytes }),
    },
    {
      throttleMs: since(2, int32),
      errorCode: int16,
      generation: since(0, int32, -1),
      protocolType: since(7, nullableString),
      protocol: string,
      leader: string,
      memberId: string,
      members: list({ memberId: string, instanceId: since(5, nullableString), metadata: bytes }),
    },
  ),
  heartbeat: api(
    { key: 12, versions: [0, 4], flexibleFrom: 4 },
    { group: string, generation: int32, memberId: string, instanceId: since(3, nullableString) },
    { throttleMs: since(1, int32), errorCode: int16 },
  ),
  leaveGroup: api(
    { key: 13, versions: [0, 4], flexibleFrom: 4 },
    {
      group: string,
      memberId: between(0, 2, string),
      members: since(3, list({ memberId: string, instanceId: nullableString })),
    },
    {
      throttleMs: since(1, int32),
      errorCode: int16,
      members: since(3, list({ memberId: string, instanceId: nullableString, errorCode: int16 })),
    },
  ),
  syncGroup: api(
    { key: 14, versions: [0, 5], flexibleFrom: 4 },
    {
      group: string,
      generation: int32,
      memberId: string,
      instanceId: since(3, nullableString),
      protocolType: since(5, nullableString),
      protocol: since(5, nullableString),
      assignments: list({ memberId: string, assignment: bytes }),
    },
    {
      throttleMs: since(1, int32),
      errorCode: int16,
      protocolType: since(5, nullableString),
      protocol: since(5, nullableString),
      assignment: bytes,
    },
  ),
  describeGroups: api(
    { key: 15, versions: [0, 5], flexibleFrom: 5 },
    { groups: array(string), wantsOperations: since(3, boolean) },
    {
      throttleMs: since(1, int32),
      groups: list({
        errorCode: int16,
        group: string,
        state: string,
        protocolType: string,
        protocol: string,
        members: list({
          memberId: string,
          instanceId: since(4, nullableString),
          clientId: string,
          clientHost: string,
          metadata: bytes,
          assignment: bytes,
        }),
        operations: since(3, int32, UNTOLD),
      }),
    },
  ),
  listGroups: api(
    { key: 16, versions: [0, 4], flexibleFrom: 3 },
    { states: since(4, array(string)) },
    {
      throttleMs: since(1, int32),
      errorCode: int16,
      groups: list({ group: string, protocolType: string, state: since(4, string) }),
    },
  ),
  deleteGroups: api(
    { key: 42, versions: [0, 2], flexibleFrom: 2 },
    { groups: array(string) },
    { throttleMs: int32, groups: list({ group: string, errorCode: int16 }) },
  ),
};
