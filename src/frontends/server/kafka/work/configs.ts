import { quote } from '../../../../base/text.ts';
import { type StreamDefinition, TIMESTAMP_TYPES, usualDefinition } from '../../../../datasets/streams/definition.ts';
import { MAX_MESSAGE_BYTES } from '../../../../datasets/streams/messages.ts';
import type { TopicRecord } from '../../../../datasets/streams/records.ts';
import { Code, KafkaError } from '../errors.ts';
import { LIMITS } from '../limits.ts';

// Kafka's names for the settings of a stream.

const SOURCE = { topic: 1, default: 5 };
const FOREVER = -1;
const TIMESTAMP_TYPE = 'message.timestamp.type';

function valuesOf(definition: StreamDefinition, timestampType = definition.defaulttimestamptype) {
  const { ttl, compact, mincompactionlag, deleteretention } = definition;
  return {
    'cleanup.policy': compact ? (ttl === 0 ? 'compact' : 'compact,delete') : 'delete',
    'retention.ms': ttl === 0 ? FOREVER : ttl * 1000,
    'min.compaction.lag.ms': mincompactionlag,
    'delete.retention.ms': deleteretention,
    [TIMESTAMP_TYPE]: timestampType === 'createtime' ? 'CreateTime' : 'LogAppendTime',
    'max.message.bytes': MAX_MESSAGE_BYTES,
    'retention.bytes': FOREVER,
    'min.insync.replicas': 1,
  } as Readonly<Record<string, string | number>>;
}

const USUAL = usualDefinition('', 'off');

function config(name: string, value: string | number | boolean, isDefault: boolean) {
  // No API changes a config, so each is read-only.
  return { name, value: String(value), isReadOnly: true, isDefault, source: isDefault ? SOURCE.default : SOURCE.topic };
}

export function configsOf(definition: StreamDefinition, { timestampType }: TopicRecord) {
  const usual = valuesOf(USUAL);
  return Object.entries(valuesOf(definition, timestampType)).map(([name, value]) =>
    config(name, value, value === usual[name]),
  );
}

export function brokerConfigs() {
  return Object.entries({
    'auto.create.topics.enable': true,
    'num.partitions': USUAL.defaultpartitions,
    'default.replication.factor': 1,
    'log.retention.ms': USUAL.ttl * 1000,
    'message.max.bytes': MAX_MESSAGE_BYTES,
    'connections.max.idle.ms': LIMITS.idleMs,
    'group.min.session.timeout.ms': LIMITS.shortestSessionMs,
    'group.max.session.timeout.ms': LIMITS.longestSessionMs,
  }).map(([name, value]) => config(name, value, true));
}

function millis(text: string): number | undefined {
  return /^\d{1,15}$/.test(text) ? Number(text) : undefined;
}

type Settings = Partial<StreamDefinition>;

/** Each gives a setting of undefined for a value that it cannot take. */
const SETTERS = new Map<string, (text: string) => Settings>(
  Object.entries({
    'cleanup.policy': (text: string) => ({
      compact: /^(compact|delete)( *, *(compact|delete))?$/.test(text) ? text.includes('compact') : undefined,
    }),
    'retention.ms'(text: string) {
      const given = millis(text);
      return { ttl: text === String(FOREVER) ? 0 : given === undefined ? given : Math.ceil(given / 1000) || 1 };
    },
    'min.compaction.lag.ms': (text: string) => ({ mincompactionlag: millis(text) }),
    'delete.retention.ms': (text: string) => ({ deleteretention: millis(text) }),
    [TIMESTAMP_TYPE]: (text: string) => ({
      defaulttimestamptype: TIMESTAMP_TYPES.find((each) => each === text.toLowerCase()),
    }),
  }),
);

/** The settings that a new topic's configs ask for. A topic in a stream of others can choose only its timestamps. */
export function settingsFrom(
  configs: readonly { name: string; value: string | null }[],
  hasOwnStream: boolean,
): Settings {
  const refusal = (message: string) => new KafkaError(Code.invalidConfig, message);
  const settings: Settings = {};
  for (const { name, value } of configs) {
    if (!hasOwnStream && name !== TIMESTAMP_TYPE)
      throw refusal(`${quote(name)} is not set for one topic of a stream; use "maprcli stream edit"`);
    const setting = SETTERS.get(name)?.(value ?? '');
    if (!setting && String(valuesOf(USUAL)[name]) === value) continue;
    if (!setting) throw refusal(`${quote(name)} cannot be set; a topic takes ${[...SETTERS.keys()].join(', ')}`);
    if (Object.values<unknown>(setting).includes(undefined))
      throw refusal(`${quote(value ?? '')} is no value for ${name}`);
    Object.assign(settings, setting);
  }
  const isOnlyCompacted = configs.some(({ name, value }) => name === 'cleanup.policy' && !value?.includes('delete'));
  return isOnlyCompacted ? { ...settings, ttl: 0 } : settings;
}
