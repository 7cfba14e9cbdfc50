// The flags and examples that name streams and topics.
import { invalid } from '../../src/base/errors.ts';
import { quote } from '../../src/base/text.ts';
import type { Cluster } from '../../src/cluster/cluster.ts';
import { type ParamType, param } from '../../src/core/command.ts';
import { integer, path } from '../../src/core/param-types.ts';
import { MAX_PARTITIONS } from '../../src/datasets/streams/definition.ts';
import { checkTopicName } from '../../src/datasets/streams/stream-writer.ts';
import { checkGroupName, Topic } from '../../src/datasets/streams/topic.ts';

export const CREATE_EVENTS = 'stream create -path /apps/events';
export const CREATE_CLICKS = 'stream topic create -path /apps/events -topic clicks';
export const PRODUCE_CLICK = `stream produce /apps/events:clicks --value '{"id":"c1","page":"/home"}'`;

export const streamPath = param(path, 'The path of the stream', { required: true });
export const topicName: ParamType<string> = { placeholder: 'name', parse: checkTopicName };
export const groupName: ParamType<string> = { placeholder: 'group', parse: checkGroupName };
export const partitionCount = integer(1, MAX_PARTITIONS);

export interface TopicPath {
  readonly stream: string;
  readonly topic: string;
}

export const topicPath: ParamType<TopicPath> = {
  placeholder: 'stream:topic',
  completes: 'path',
  refersTo: 'path',
  parse(typed, context) {
    const [, stream, topic] = /^(.+):([^:/]*)$/s.exec(typed) ?? [];
    if (stream === undefined || topic === undefined)
      throw invalid(`${quote(typed)} names no topic`, 'write it as /apps/events:clicks');
    return { stream: path.parse(stream, context), topic: checkTopicName(topic) };
  },
};

export const topicOperand = param(topicPath, 'The topic, as /apps/events:clicks', { operand: 'only', required: true });

export function topicAt({ streams }: Cluster, { stream, topic }: TopicPath): Topic {
  return new Topic(streams.require(stream), topic);
}
