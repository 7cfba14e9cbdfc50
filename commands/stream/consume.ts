import { sleep } from '../../src/base/descriptors.ts';
import { Errno, hasId, invalid } from '../../src/base/errors.ts';
import { plural, quote } from '../../src/base/text.ts';
import type { Cluster } from '../../src/cluster/cluster.ts';
import { timestampToMillis } from '../../src/ojai/temporal.ts';
import { deliverQueued } from '../../src/replication/delivery.ts';
import { Consumer, POLL_MS, type Start } from '../../src/streams/consumer.ts';
import type { Message } from '../../src/streams/messages.ts';
import { Sink } from '../../src/streams/sink.ts';
import { Topic } from '../../src/streams/topic.ts';
import type { Table } from '../../src/tables/table.ts';
import { idOf } from '../../src/transfer/intake/intake.ts';
import { type Args, defineCommand, type ParamType, param } from '../core/declare.ts';
import { fieldPath } from '../core/ojai-types.ts';
import { say } from '../core/output.ts';
import { flag, integer, path, text } from '../core/types.ts';
import { parseExactly, recordOf } from './message-text.ts';
import { CREATE_EVENTS, groupName, PRODUCE_CLICK, topicAt, topicName, topicOperand } from './params.ts';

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

const readParams = {
  from: param(start, 'Where to start if there is no cursor: earliest, latest, an offset or a time', {
    default: 'earliest',
  }),
  partition: param(integer(0), 'Read only this partition'),
  limit: param(integer(0), 'Stop after this many messages'),
  follow: param(flag, 'At the end, wait for more'),
};

function consumerOf(topic: Topic, group: string | undefined, args: Args<typeof readParams>): Consumer {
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
      pieces: printed(consumer, ({ key, value }) => (separator ? [key, separator, value] : [value])),
      asJson: printed(consumer, (message) => [Buffer.from(recordOf(message))]),
    };
  },
});

function ensureTable({ tables }: Cluster, at: string): Table {
  try {
    return tables.find(at) ?? tables.create(at, { type: 'json' });
  } catch (error) {
    if (hasId(error, Errno.exists)) return tables.require(at);
    throw error;
  }
}

export const streamSink = defineCommand({
  dialect: 'maprlite',
  words: ['stream', 'sink'],
  summary: 'Store the messages of a topic as documents, each exactly once',
  details:
    'It creates the table if need be, and a document replaces a stored one with its _id. Killed and run again, it ' +
    'carries on where it stopped.',
  params: {
    topic: topicOperand,
    table: param(path, 'The JSON table', { operand: 'only', required: true }),
    'id-field': param(fieldPath, "Copy this field to _id; by default the document's own _id is used"),
    group: param(groupName, 'The group whose cursors it moves; by default sink:<table>'),
    'dead-letter': param(topicName, 'A topic of the same stream for messages that are no documents'),
    ...readParams,
  },
  examples: [
    [CREATE_EVENTS, PRODUCE_CLICK, 'stream sink /apps/events:clicks /apps/clicks --id-field id --dead-letter bad'],
  ],
  async run(args, { cluster }) {
    const topic = topicAt(cluster, args.topic);
    const { 'id-field': idField, 'dead-letter': aside, group = `sink:${args.table.slice(-250)}` } = args;
    if (aside === topic.name) throw invalid('the dead letters would be read again', 'give --dead-letter another topic');
    cluster.volumes.transaction.requireNone();
    const consumer = consumerOf(topic, group, args);
    const rule = { idField, idHint: 'name a field of text or numbers with --id-field', keepsLongNumbers: true };
    const sink = new Sink(topic, ensureTable(cluster, args.table), {
      group,
      deadLetters: aside === undefined ? undefined : new Topic(topic.stream, aside),
      documentOf(json) {
        const document = parseExactly(json);
        return document.set('_id', idOf(document, rule));
      },
    });
    for (const batch of consumer.batches()) {
      if (batch) sink.take(batch);
      else sleep(POLL_MS);
      await deliverQueued(cluster);
    }
    const { written, deadLetters } = sink.counts;
    const rest = deadLetters > 0 ? `, and ${plural(deadLetters, 'message')} to ${topic.stream.path}:${aside}` : '';
    return say(`Wrote ${plural(written, 'document')} to ${args.table}${rest}.`, { table: args.table, ...sink.counts });
  },
});
