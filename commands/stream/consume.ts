import { sleep } from '../../src/base/descriptors.ts';
import { invalid } from '../../src/base/errors.ts';
import { quote } from '../../src/base/text.ts';
import { type Args, defineCommand, type ParamType, param } from '../../src/core/command.ts';
import { flag, integer, text } from '../../src/core/param-types.ts';
import { Consumer, POLL_MS, type Start } from '../../src/datasets/streams/consumer.ts';
import type { Message } from '../../src/datasets/streams/messages.ts';
import type { Topic } from '../../src/datasets/streams/topic.ts';
import { timestampToMillis } from '../../src/ojai/temporal.ts';
import { recordOf } from '../../src/services/transfer/message-text.ts';
import { CREATE_EVENTS, groupName, PRODUCE_CLICK, topicAt, topicOperand } from '../shared/stream-params.ts';

const start: ParamType<Start> = {
  placeholder: 'start',
  completes: ['earliest', 'latest'],
  parse(typed) {
    if (typed === 'earliest' || typed === 'latest') return typed;
    if (/^\d{1,15}$/.test(typed)) return { offset: Number(typed) };
    const timestamp = timestampToMillis(typed);
    if (!Number.isNaN(timestamp)) return { timestamp };
    throw invalid(
      `${quote(typed)} is no place to start`,
      'write earliest, latest, an offset, or a time such as 2024-07-25T13:35:00Z',
    );
  },
};

export const readParams = {
  from: param(start, 'Where to start if there is no cursor: earliest, latest, an offset or a time', {
    default: 'earliest',
  }),
  partition: param(integer(0), 'Read only this partition'),
  limit: param(integer(0), 'Stop after this many messages'),
  follow: param(flag, 'At the end, wait for more'),
};

export function consumerOf(topic: Topic, group: string | undefined, args: Args<typeof readParams>): Consumer {
  const { from, partition, limit, follow } = args;
  return new Consumer(topic, { group, start: from, partition, limit, follows: follow === true });
}

const NEWLINE = Buffer.from('\n');

/** A batch is committed only when the next is asked for, which is after it has been written out. */
function* printed(consumer: Consumer, show: (message: Message) => (Buffer | null)[]): Generator<Buffer> {
  for (const batch of consumer.batches()) {
    if (!batch) sleep(POLL_MS);
    else
      yield Buffer.concat(
        batch.messages.flatMap((message) => [...show(message), NEWLINE].filter((part) => part !== null)),
      );
    batch?.commit();
  }
}

export const streamConsume = defineCommand({
  dialect: 'maprlite',
  words: ['stream', 'consume'],
  summary: 'Print the messages of a topic, one a line',
  details: 'With --json each line is a whole message, with its partition, offset, timestamp, key and headers.',
  params: {
    topic: topicOperand,
    group: param(groupName, "Carry on from this group's cursors, and move them past what is printed"),
    ...readParams,
    'key-separator': param(text('text'), 'Print the key and this text before each value'),
  },
  examples: [
    [CREATE_EVENTS, PRODUCE_CLICK, 'stream consume /apps/events:clicks'],
    [CREATE_EVENTS, PRODUCE_CLICK, 'stream consume /apps/events:clicks --group billing --limit 10 --json'],
  ],
  run(args, { cluster }) {
    const consumer = consumerOf(topicAt(cluster, args.topic), args.group, args);
    const separator = args['key-separator'] === undefined ? undefined : Buffer.from(args['key-separator']);
    return {
      kind: 'bytes',
      chunks: printed(consumer, ({ key, value }) => (separator ? [key, separator, value] : [value])),
      asJson: printed(consumer, (message) => [Buffer.from(recordOf(message))]),
    };
  },
});
