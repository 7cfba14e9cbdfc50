import type { TimestampType } from './definition.ts';
import { type Message, type PlainHeaders, plainHeaders, toBase64 } from './messages.ts';
import type { TopicRecord } from './records.ts';

// The lines that a stream queues for its replicas. They are stored, so their form may only grow.

type PlainMessage = [
  partition: number,
  offset: number,
  timestamp: number,
  appended: number,
  key: string | null,
  value: string | null,
  headers: PlainHeaders,
];

interface CursorMove {
  readonly part: number;
  readonly consumerGroup: string;
  readonly position: number | null;
}

/** Each describes its topic, which the replica may not have yet. */
export interface StreamEvent {
  readonly topic: readonly [name: string, partitionCount: number, timestampType: TimestampType];
  readonly message?: PlainMessage;
  readonly cursor?: CursorMove;
}

export function topicEvent(topic: TopicRecord, rest: Omit<StreamEvent, 'topic'> = {}): string {
  return JSON.stringify({ topic: [topic.name, topic.partitionCount, topic.timestampType], ...rest });
}

export function messageEvent(topic: TopicRecord, message: Message): string {
  const { partition, offset, timestamp, appended, key, value, headers } = message;
  return topicEvent(topic, {
    message: [partition, offset, timestamp, appended, toBase64(key), toBase64(value), plainHeaders(headers)],
  });
}

export function cursorEvent(topic: TopicRecord, { part, consumerGroup, position }: CursorMove): string {
  return topicEvent(topic, { cursor: { part, consumerGroup, position } });
}
