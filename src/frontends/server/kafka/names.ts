import { checkTopicName } from '../../../datasets/streams/stream-writer.ts';
import { streamOfKafkaTopic } from '../../../services/kafka/topics.ts';
import { resolvePath } from '../../../storage/files/paths.ts';
import { Code, refusedAs } from './errors.ts';

export interface TopicPlace {
  readonly stream: string;
  readonly topic: string;
  readonly isPlain: boolean;
}

/** Where the topic of a client's name lies: `orders`, or `/apps/events:clicks`. */
export function placeOf(name: string): TopicPlace {
  return refusedAs(Code.invalidTopic, () => {
    const [, stream, topic] = /^(\/.*):([^:/]*)$/s.exec(name) ?? [];
    if (stream === undefined || topic === undefined)
      return { stream: streamOfKafkaTopic(name), topic: name, isPlain: true };
    return { stream: resolvePath(stream, '/'), topic: checkTopicName(topic), isPlain: false };
  });
}

export function nameOf(stream: string, topic: string): string {
  return stream === streamOfKafkaTopic(topic) ? topic : `${stream}:${topic}`;
}
