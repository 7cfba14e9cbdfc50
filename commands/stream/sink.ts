import { sleep } from '../../src/base/descriptors.ts';
import { Errno, hasId, invalid } from '../../src/base/errors.ts';
import { plural } from '../../src/base/text.ts';
import type { Cluster } from '../../src/cluster/cluster.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { say } from '../../src/core/output.ts';
import { path } from '../../src/core/param-types.ts';
import { POLL_MS } from '../../src/datasets/streams/consumer.ts';
import { Sink } from '../../src/datasets/streams/sink.ts';
import { Topic } from '../../src/datasets/streams/topic.ts';
import type { Table } from '../../src/datasets/table/table.ts';
import { deliverQueued } from '../../src/services/replication/delivery.ts';
import { transcodeMessages } from '../../src/services/transfer/fast/messages.ts';
import { idNamesOf } from '../../src/services/transfer/fast/transcode.ts';
import { idOf } from '../../src/services/transfer/intake/intake.ts';
import { parseExactly } from '../../src/services/transfer/message-text.ts';
import { fieldPath } from '../shared/ojai-types.ts';
import { CREATE_EVENTS, groupName, PRODUCE_CLICK, topicAt, topicName, topicOperand } from '../shared/stream-params.ts';
import { consumerOf, readParams } from './consume.ts';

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
      transcode: (messages, keepsKeyOrder) =>
        transcodeMessages(messages, {
          keepsKeyOrder,
          keepsLongNumbers: true,
          generatesIds: false,
          idField: idField && idNamesOf(idField),
        }),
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
