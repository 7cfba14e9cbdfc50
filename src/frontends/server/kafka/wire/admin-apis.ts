import {
  api,
  array,
  between,
  boolean,
  int8,
  int16,
  int32,
  list,
  nullableArray,
  nullableString,
  since,
  string,
  struct,
} from './schema.ts';

export const ADMIN_APIS = {
  createTopics: api(
    { key: 19, versions: [0, 6], flexibleFrom: 5 },
    {
      topics: list({
        name: string,
        partitionCount: int32,
        replicationFactor: int16,
        assignments: list({ partition: int32, brokers: array(int32) }),
        configs: list({ name: string, value: nullableString }),
      }),
      timeoutMs: int32,
      onlyValidates: since(1, boolean),
    },
    {
      throttleMs: since(2, int32),
      topics: list({
        name: string,
        errorCode: int16,
        errorMessage: since(1, nullableString),
        partitionCount: since(5, int32, -1),
        replicationFactor: since(5, int16, -1),
        configs: since(
          5,
          list({ name: string, value: nullableString, isReadOnly: boolean, source: int8, isSensitive: boolean }),
        ),
      }),
    },
  ),
  deleteTopics: api(
    { key: 20, versions: [0, 5], flexibleFrom: 4 },
    { names: array(string), timeoutMs: int32 },
    {
      throttleMs: since(1, int32),
      topics: list({ name: string, errorCode: int16, errorMessage: since(5, nullableString) }),
    },
  ),
  describeConfigs: api(
    { key: 32, versions: [0, 4], flexibleFrom: 4 },
    {
      resources: list({ type: int8, name: string, keys: nullableArray(string) }),
      wantsSynonyms: since(1, boolean),
      wantsDocumentation: since(3, boolean),
    },
    {
      throttleMs: int32,
      resources: list({
        errorCode: int16,
        errorMessage: nullableString,
        type: int8,
        name: string,
        configs: list({
          name: string,
          value: nullableString,
          isReadOnly: boolean,
          isDefault: between(0, 0, boolean),
          source: since(1, int8),
          isSensitive: boolean,
          synonyms: since(1, list({ name: string, value: nullableString, source: int8 })),
          valueType: since(3, int8),
          documentation: since(3, nullableString),
        }),
      }),
    },
  ),
  createPartitions: api(
    { key: 37, versions: [0, 3], flexibleFrom: 2 },
    {
      topics: list({ name: string, count: int32, assignments: nullableArray(struct({ brokers: array(int32) })) }),
      timeoutMs: int32,
      onlyValidates: boolean,
    },
    { throttleMs: int32, topics: list({ name: string, errorCode: int16, errorMessage: nullableString }) },
  ),
};
