import { hostname } from 'node:os';
import { sumOf } from '../../src/base/iterate.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import type { Row } from '../../src/core/output.ts';
import { atAGlance } from '../../src/core/output.ts';
import { choice } from '../../src/core/param-types.ts';
import { TIMESTAMP_TYPES } from '../../src/datasets/streams/definition.ts';
import { type PartitionProgress, progressOf } from '../../src/datasets/streams/progress.ts';
import type { TopicRecord } from '../../src/datasets/streams/records.ts';
import type { Stream } from '../../src/datasets/streams/stream.ts';
import { fidOf } from '../../src/storage/files/fid.ts';
import { PORTS } from '../../src/storage/node/machine.ts';
import { CREATE_CLICKS, CREATE_EVENTS, partitionCount, streamPath, topicName } from '../shared/stream-params.ts';

const WITH_CLICKS = [CREATE_EVENTS, CREATE_CLICKS];
const theTopic = { path: streamPath, topic: param(topicName, 'The name of the topic', { required: true }) };
const shapeParams = {
  partitions: param(partitionCount, "The number of partitions; at first the stream's default"),
  timestamptype: param(choice(...TIMESTAMP_TYPES), "Whether messages carry the producer's time or that of appending"),
};

export function isoTime(millis = 0): string {
  return new Date(millis).toISOString().replace('Z', '+0000');
}

export const topicCreate = defineCommand({
  dialect: 'maprcli',
  words: ['stream', 'topic', 'create'],
  summary: 'Create a topic',
  params: { ...theTopic, ...shapeParams },
  examples: [[CREATE_EVENTS, `${CREATE_CLICKS} -partitions 3`]],
  run({ path, topic, ...shape }, { cluster }) {
    cluster.streams.require(path).createTopic(topic, shape);
  },
});

export const topicEdit = defineCommand({
  dialect: 'maprcli',
  words: ['stream', 'topic', 'edit'],
  summary: 'Give a topic more partitions, or another kind of timestamp',
  details: 'Messages stay where they are, so later ones with the same key may go to another partition.',
  params: { ...theTopic, ...shapeParams },
  examples: [[...WITH_CLICKS, 'stream topic edit -path /apps/events -topic clicks -partitions 4']],
  run: ({ path, topic, ...shape }, { cluster }) => cluster.streams.require(path).editTopic(topic, shape),
});

export const topicDelete = defineCommand({
  dialect: 'maprcli',
  words: ['stream', 'topic', 'delete'],
  summary: 'Delete a topic, with its messages and cursors',
  params: theTopic,
  examples: [[...WITH_CLICKS, 'stream topic delete -path /apps/events -topic clicks']],
  run: ({ path, topic }, { cluster }) => cluster.streams.require(path).deleteTopic(topic),
});

export const topicList = defineCommand({
  dialect: 'maprcli',
  words: ['stream', 'topic', 'list'],
  summary: "List a stream's topics",
  details: 'consumers counts the groups that have a cursor. maxlag is in milliseconds.',
  readOnly: true,
  params: { path: streamPath },
  examples: [[...WITH_CLICKS, 'stream topic list -path /apps/events']],
  run({ path }, { cluster }) {
    const stream = cluster.streams.require(path);
    stream.describe();
    const rows = stream.topics().map((topic) => {
      const partitions = progressOf(stream, topic);
      const cursors = partitions.flatMap((partition) => partition.cursors);
      return {
        topic: topic.name,
        partitions: topic.partitionCount,
        consumers: new Set(cursors.map(({ consumerGroup }) => consumerGroup)).size,
        physicalsize: sumOf(partitions.map(({ stored }) => stored)),
        logicalsize: sumOf(partitions.map(({ bytes }) => bytes)),
        maxlag: cursors.reduce((most, { lag }) => Math.max(most, lag), 0),
      };
    });
    return { kind: 'rows', rows };
  },
});

function partitionRow({ volume }: Stream, topic: TopicRecord, partition: PartitionProgress): Row {
  const [slowest] = partition.cursors.toSorted((a, b) => a.position - b.position);
  const server = `${hostname()}:${PORTS.fileserver}`;
  return {
    partitionid: partition.part,
    physicalsize: partition.stored,
    logicalsize: partition.bytes,
    maxoffset: partition.nextOffset - 1,
    minoffsetacrossconsumers: slowest?.position ?? 0,
    mintimestamp: isoTime(partition.firstTimestamp),
    maxtimestamp: isoTime(partition.lastTimestamp),
    mintimestampacrossconsumers: isoTime(slowest && (slowest.nextTimestamp ?? partition.lastTimestamp)),
    fid: fidOf(volume.id, topic.id, partition.part),
    master: server,
    servers: server,
    timestamptype: topic.timestampType,
  };
}

const showPartitions = atAGlance('partitionid', 'logicalsize', 'maxoffset', 'minoffsetacrossconsumers');

export const topicInfo = defineCommand({
  dialect: 'maprcli',
  words: ['stream', 'topic', 'info'],
  summary: 'Show each partition of a topic',
  readOnly: true,
  params: theTopic,
  examples: [[...WITH_CLICKS, 'stream topic info -path /apps/events -topic clicks -json']],
  run(args, { cluster }) {
    const stream = cluster.streams.require(args.path);
    const topic = stream.requireTopic(args.topic);
    const rows = progressOf(stream, topic).map((partition) => partitionRow(stream, topic, partition));
    return showPartitions(rows);
  },
  layout: showPartitions,
});
