// The flags that select the cursors of a stream.
import { invalid } from '../../../src/base/errors.ts';
import { type Args, param } from '../../../src/core/command.ts';
import { integer } from '../../../src/core/param-types.ts';
import { progressOf } from '../../../src/datasets/streams/progress.ts';
import type { Stream } from '../../../src/datasets/streams/stream.ts';
import { Topic } from '../../../src/datasets/streams/topic.ts';
import { CREATE_EVENTS, groupName, PRODUCE_CLICK, streamPath, topicName } from '../../shared/stream-params.ts';

export const WITH_CURSOR = [CREATE_EVENTS, PRODUCE_CLICK, 'stream consume /apps/events:clicks --group billing'];

export const cursorParams = {
  path: streamPath,
  consumergroup: param(groupName, 'Only this group'),
  topic: param(topicName, 'Only this topic'),
  partition: param(integer(0), 'Only this partition of -topic'),
};

export function chosenCursors(
  stream: Stream,
  { consumergroup, topic: name, partition: part }: Args<typeof cursorParams>,
) {
  if (part !== undefined && name === undefined) throw invalid('-partition needs -topic', 'name the topic');
  return (name === undefined ? stream.topics() : [stream.requireTopic(name)]).flatMap((topic) => {
    if (part !== undefined) new Topic(stream, topic.name).keyOf(topic, part);
    return progressOf(stream, topic).flatMap((partition) =>
      partition.cursors
        .filter(
          (cursor) =>
            cursor.consumerGroup === (consumergroup ?? cursor.consumerGroup) && cursor.part === (part ?? cursor.part),
        )
        .map((cursor) => ({
          topic,
          partition,
          cursor,
          names: { consumergroup: cursor.consumerGroup, topic: topic.name, partitionid: cursor.part },
        })),
    );
  });
}
