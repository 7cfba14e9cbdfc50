// The worker-thread jobs behind Kafka's metadata and topic administration requests.
import { Errno, hasId } from '../../../../base/errors.ts';
import type { Cluster } from '../../../../cluster/cluster.ts';
import { MAX_PARTITIONS, STREAM_ACES } from '../../../../datasets/streams/definition.ts';
import { addTopic, type Stream } from '../../../../datasets/streams/stream.ts';
import { Topic } from '../../../../datasets/streams/topic.ts';
import { brokerFolder } from '../../../../services/kafka/brokers.ts';
import { KafkaTopics } from '../../../../services/kafka/topics.ts';
import { enforce } from '../../../../storage/access/ruling.ts';
import { ifRefused } from '../../../../storage/files/auditing.ts';
import type { JobContext } from '../../jobs/job.ts';
import { attempt, Code, KafkaError, refusedAs } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { placeOf } from '../names.ts';
import type { Request, Response } from '../wire/apis.ts';
import { brokerConfigs, configsOf, settingsFrom } from './configs.ts';

export const NODE_ID = 0;
const BY_DEFAULT = -1;

/** The topic need not exist, but its stream does. */
export function topicNamed(cluster: Cluster, name: string): Topic {
  const { stream, topic, isPlain } = placeOf(name);
  return isPlain ? new KafkaTopics(cluster).require(name) : new Topic(cluster.streams.require(stream), topic);
}

function isVisible(stream: Stream): boolean {
  const record = stream.current();
  return STREAM_ACES.some((right) => stream.ruling(record, right).allows);
}

/** Whoever has any right to a stream may know of its topics. */
function requireVisible(stream: Stream): void {
  if (!isVisible(stream))
    ifRefused(stream.audit('DB_TABLEINFO'), () => enforce([stream.ruling(stream.current(), 'consumeperm')]));
}

/** Clients ask about a topic before they produce to it, so this is when it is made. */
function makeOnDemand(cluster: Cluster, name: string): void {
  const { stream: path, topic, isPlain } = placeOf(name);
  try {
    if (isPlain) return void new KafkaTopics(cluster).create(name);
    const stream = cluster.streams.require(path);
    const record = stream.current();
    const { autocreate, ischangelog } = record.definition;
    // A consumer is only told that there is no such topic yet.
    if (autocreate && !ischangelog && stream.ruling(record, 'produceperm').allows)
      stream.change('DB_TABLEMODIFY', 'produceperm', (writer) => stream.findTopic(topic) ?? addTopic(writer, topic));
  } catch (error) {
    // Another client was quicker.
    if (!hasId(error, Errno.exists)) throw error;
  }
}

/** Counts the partitions of the topics named, or else of every plain one that the caller may know of. */
export function kafkaTopics(input: { names: string[] | null; mayCreate: boolean }, { cluster }: JobContext) {
  const visible = (): Topic[] => new KafkaTopics(cluster).list().filter(({ stream }) => isVisible(stream));
  let mayStillMake: number = input.mayCreate ? LIMITS.topicsMadeByMetadata : 0;
  let room: number = LIMITS.partitionsInMetadata;
  const describe = (name: string) => {
    const place = placeOf(name);
    if (!cluster.streams.find(place.stream)?.findTopic(place.topic) && mayStillMake-- > 0) makeOnDemand(cluster, name);
    const { stream } = topicNamed(cluster, name);
    requireVisible(stream);
    const { partitionCount } = stream.requireTopic(place.topic);
    room -= partitionCount;
    if (room < 0) throw new KafkaError(Code.policyViolation, 'ask about fewer topics at once');
    return { errorCode: Code.none, partitionCount };
  };
  const names = new Set(input.names ?? visible().map(({ name }) => name));
  const topics = [...names].map((name) => ({ name, partitionCount: 0, ...attempt(() => describe(name)) }));
  return { clusterId: cluster.volumes.clusterName, topics };
}

function checkPartitionCount(count: number, least: number): number {
  if (count >= least && count <= MAX_PARTITIONS) return count;
  throw new KafkaError(Code.invalidPartitions, `the topic may have ${least} to ${MAX_PARTITIONS} partitions`);
}

function checkAssignments(assignments: readonly { brokers: number[] }[]): void {
  if (assignments.some(({ brokers }) => brokers.length !== 1 || brokers[0] !== NODE_ID))
    throw new KafkaError(Code.invalidReplicaAssignment, `the only broker is ${NODE_ID}`);
}

function createTopic(cluster: Cluster, wanted: Request<'createTopics'>['topics'][number], onlyValidates: boolean) {
  const { name, replicationFactor, assignments } = wanted;
  const { stream: path, topic, isPlain } = placeOf(name);
  if (replicationFactor !== 1 && replicationFactor !== BY_DEFAULT)
    throw new KafkaError(Code.invalidReplicationFactor, 'there is one broker, so the replication factor is 1');
  checkAssignments(assignments);
  const count = assignments.length || wanted.partitionCount;
  const partitions = count === BY_DEFAULT ? undefined : checkPartitionCount(count, 1);
  const settings = settingsFrom(wanted.configs, isPlain);
  if (isPlain) {
    const topics = new KafkaTopics(cluster);
    if (onlyValidates) topics.requireFree(name);
    else topics.create(name, { ...settings, defaultpartitions: partitions ?? 1 });
  } else {
    const stream = cluster.streams.require(path);
    // With a topic in the way, creating is refused before it changes anything.
    if (onlyValidates && !stream.findTopic(topic)) stream.require(stream.current(), 'topicperm');
    else stream.createTopic(topic, { partitions, timestamptype: settings.defaulttimestamptype });
  }
  if (onlyValidates) return { partitionCount: partitions ?? BY_DEFAULT, replicationFactor: 1 };
  const { stream } = topicNamed(cluster, name);
  const made = stream.requireTopic(topic);
  const configs = configsOf(stream.current().definition, made);
  return { partitionCount: made.partitionCount, replicationFactor: 1, configs };
}

export function kafkaCreateTopics(request: Request<'createTopics'>, { cluster }: JobContext): Response<'createTopics'> {
  const { topics, onlyValidates } = request;
  return {
    topics: topics.map((each) => ({ name: each.name, ...attempt(() => createTopic(cluster, each, onlyValidates)) })),
  };
}

export function kafkaDeleteTopics(
  { names }: Request<'deleteTopics'>,
  { cluster }: JobContext,
): Response<'deleteTopics'> {
  const remove = (name: string) => {
    const { stream, topic, isPlain } = placeOf(name);
    if (isPlain) new KafkaTopics(cluster).remove(name);
    else cluster.streams.require(stream).deleteTopic(topic);
    return {};
  };
  return { topics: names.map((name) => ({ name, ...attempt(() => remove(name)) })) };
}

export function kafkaCreatePartitions(
  { topics, onlyValidates }: Request<'createPartitions'>,
  { cluster }: JobContext,
): Response<'createPartitions'> {
  const grow = ({ name, count, assignments }: (typeof topics)[number]) => {
    const { stream, name: topic } = topicNamed(cluster, name);
    ifRefused(stream.audit('DB_TABLEMODIFY'), () => stream.require(stream.current(), 'topicperm'));
    const partitions = checkPartitionCount(count, stream.requireTopic(topic).partitionCount + 1);
    checkAssignments(assignments ?? []);
    if (!onlyValidates) refusedAs(Code.invalidPartitions, () => stream.editTopic(topic, { partitions }));
    return {};
  };
  return { topics: topics.map((each) => ({ name: each.name, ...attempt(() => grow(each)) })) };
}

const RESOURCE = { topic: 2, broker: 4 };

export function kafkaDescribeConfigs(
  { resources }: Request<'describeConfigs'>,
  { cluster }: JobContext,
): Response<'describeConfigs'> {
  const configsOfResource = (type: number, name: string) => {
    if (type === RESOURCE.broker && (name === '' || name === String(NODE_ID))) return brokerConfigs();
    if (type !== RESOURCE.topic)
      throw new KafkaError(Code.invalidRequest, `only topics and broker ${NODE_ID} have configs`);
    const { stream, name: topic } = topicNamed(cluster, name);
    requireVisible(stream);
    return configsOf(stream.describe().definition, stream.requireTopic(topic));
  };
  const describe = ({ type, name, keys }: (typeof resources)[number]) => ({
    configs: configsOfResource(type, name).filter((config) => !keys?.length || keys.includes(config.name)),
  });
  return {
    resources: resources.map((each) => ({ type: each.type, name: each.name, ...attempt(() => describe(each)) })),
  };
}

export function kafkaBrokerFolder(_: undefined, { cluster }: JobContext): string {
  return brokerFolder(cluster.volumes);
}
