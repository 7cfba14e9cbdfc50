import { sumOf } from '../src/base/iterate.ts';
import { defineCommand, type ParamType, param } from '../src/core/command.ts';
import type { Row } from '../src/core/output.ts';
import { boolean, choice, integer } from '../src/core/param-types.ts';
import { readPartitions } from '../src/datasets/streams/records.ts';
import type { Topic } from '../src/datasets/streams/topic.ts';
import { type Pattern, regexPattern } from '../src/ojai/patterns.ts';
import { type Broker, runningBrokers } from '../src/services/kafka/brokers.ts';
import { KafkaTopics } from '../src/services/kafka/topics.ts';
import { formatAddress } from '../src/services/replication/gateway/addresses.ts';
import { allAllow } from '../src/storage/access/ruling.ts';
import { COMPRESSIONS } from '../src/storage/files/compression.ts';
import { partitionCount, topicName } from './shared/stream-params.ts';

const CREATE_ORDERS = 'kafkatopic create -topic orders';

const topic = param(topicName, 'The name of the topic', { required: true });
const seconds = integer(0, 2 ** 40);
const compression = choice(...COMPRESSIONS);
const TTL = 'Seconds for which a message lives; 0 is forever';
const COMPRESSION = 'How values of 1 KB or more are stored';

export const kafkaTopicCreate = defineCommand({
  dialect: 'maprcli',
  words: ['kafkatopic', 'create'],
  summary: "Create a topic that Kafka's clients know by a plain name",
  details: 'Topic T lies in the stream /var/mapr/mapr.kwps.root/topics/T/stream. "stream edit" opens that to others.',
  params: {
    topic,
    partitions: param(partitionCount, 'The number of partitions', { default: '1' }),
    ttl: param(seconds, TTL, { default: '604800' }),
    compression: param(compression, COMPRESSION, { default: 'off' }),
    ownvolume: param(boolean, 'Put it in a new volume, mapr.kwps.<topic>', { default: 'false' }),
  },
  examples: [[CREATE_ORDERS], ['kafkatopic create -topic clicks -partitions 4 -ttl 3600 -ownvolume true']],
  run({ topic: name, partitions, ownvolume, ...settings }, { cluster }) {
    new KafkaTopics(cluster).create(name, { ...settings, defaultpartitions: partitions, hasOwnVolume: ownvolume });
  },
});

export const kafkaTopicEdit = defineCommand({
  dialect: 'maprcli',
  words: ['kafkatopic', 'edit'],
  summary: "Change a Kafka topic's partitions, time to live or compression",
  params: {
    topic,
    partitions: param(partitionCount, 'The number of partitions, which can only grow'),
    ttl: param(seconds, TTL),
    compression: param(compression, COMPRESSION),
  },
  examples: [[CREATE_ORDERS, 'kafkatopic edit -topic orders -partitions 4 -compression lz4']],
  run({ topic: name, partitions, ...settings }, { cluster }) {
    const { stream } = new KafkaTopics(cluster).require(name);
    stream.volume.write(stream.caller, stream.path, () => {
      if (partitions !== undefined) stream.editTopic(name, { partitions });
      if (Object.keys(settings).length > 0) stream.edit(settings);
    });
  },
});

export const kafkaTopicDelete = defineCommand({
  dialect: 'maprcli',
  words: ['kafkatopic', 'delete'],
  summary: 'Delete a Kafka topic, with its messages, cursors and own volume',
  params: { topic },
  examples: [[CREATE_ORDERS, 'kafkatopic delete -topic orders']],
  run: (args, { cluster }) => new KafkaTopics(cluster).remove(args.topic),
});

function topicRow(topics: KafkaTopics, found: Topic): Row {
  const { stream, name } = found;
  const { ttl, compression } = stream.describe().definition;
  const partitions = readPartitions(stream.volume.db, stream.requireTopic(name));
  return {
    topic: name,
    owner: stream.node.inode.owner,
    partitions: partitions.length,
    ttl,
    compression,
    size: sumOf(partitions.map(({ bytes }) => bytes)),
    ownvolume: topics.hasOwnVolume(found),
  };
}

export const kafkaTopicInfo = defineCommand({
  dialect: 'maprcli',
  words: ['kafkatopic', 'info'],
  summary: "Show a Kafka topic's owner, settings and size in bytes",
  readOnly: true,
  params: { topic },
  examples: [[CREATE_ORDERS, 'kafkatopic info -topic orders -json']],
  run(args, { cluster }) {
    const topics = new KafkaTopics(cluster);
    return { kind: 'rows', rows: [topicRow(topics, topics.require(args.topic))] };
  },
});

const wholeName: ParamType<Pattern> = { placeholder: 'regex', parse: (typed) => regexPattern(typed) };

export const kafkaTopicList = defineCommand({
  dialect: 'maprcli',
  words: ['kafkatopic', 'list'],
  summary: 'List the Kafka topics',
  readOnly: true,
  params: { topicregex: param(wholeName, 'Only those whose whole name matches') },
  examples: [[CREATE_ORDERS, "kafkatopic list -topicregex 'ord.*'"]],
  run({ topicregex }, { cluster }) {
    const topics = new KafkaTopics(cluster);
    const isReadable = ({ stream }: Topic): boolean =>
      allAllow(stream.volume.rulings(stream.caller, 'read', stream.path));
    const chosen = topics.list().filter((each) => (topicregex?.fits(each.name) ?? true) && isReadable(each));
    return { kind: 'rows', rows: chosen.map((each) => topicRow(topics, each)) };
  },
});

function securityOf({ hasTls }: Broker): Row {
  return { 'security.protocol': hasTls ? 'SASL_SSL' : 'SASL_PLAINTEXT', 'sasl.mechanism': 'PLAIN' };
}

export const kafkaBrokerList = defineCommand({
  dialect: 'maprcli',
  words: ['kafkatopic', 'listbrokers'],
  summary: 'List the Kafka listeners that run, one for each "maprlite serve"',
  readOnly: true,
  params: {},
  examples: [['kafkatopic listbrokers -json']],
  run(_, { cluster }) {
    const rows = runningBrokers(cluster.volumes).map((broker, id) => ({
      id,
      ...securityOf(broker),
      host: broker.host,
      port: String(broker.port),
      starttime: String(broker.started),
    }));
    return { kind: 'rows', rows };
  },
});

export const kafkaConnectionProps = defineCommand({
  dialect: 'maprcli',
  words: ['kafkatopic', 'connectionprops'],
  summary: 'Show the settings with which a Kafka client connects',
  details: 'It has a row for each "maprlite serve" that runs.',
  readOnly: true,
  params: {},
  examples: [['kafkatopic connectionprops -json']],
  run(_, { cluster }) {
    const rows = runningBrokers(cluster.volumes).map((broker) => ({
      'bootstrap.servers': formatAddress(broker),
      ...securityOf(broker),
    }));
    return { kind: 'rows', rows };
  },
});
