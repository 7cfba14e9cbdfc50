import { invalid, MaprError, within } from '../../src/base/errors.ts';
import { plural, quote } from '../../src/base/text.ts';
import { type Args, defineCommand, type ParamType, param } from '../../src/core/command.ts';
import { say } from '../../src/core/output.ts';
import { flag, hostPath, integer, matching, text } from '../../src/core/param-types.ts';
import {
  bytesOfMessage,
  type Header,
  MAX_MESSAGE_BYTES,
  messageTooLarge,
  type NewMessage,
} from '../../src/datasets/streams/messages.ts';
import { formatFieldPath, valueAt } from '../../src/ojai/field-path.ts';
import { deliverQueued } from '../../src/services/replication/delivery.ts';
import { bytesFrom, lineGroups, parseExactly, parseRecord } from '../../src/services/transfer/message-text.ts';
import { hostFileSource } from '../../src/services/transfer/sources.ts';
import { encodingParam } from '../shared/encoding.ts';
import { fieldPath } from '../shared/ojai-types.ts';
import { CREATE_EVENTS, PRODUCE_CLICK, topicAt, topicOperand } from '../shared/stream-params.ts';

const header: ParamType<Header> = {
  placeholder: 'name=value',
  parse(typed) {
    const [, name, value = ''] = /^([^=]+)=(.*)$/s.exec(typed) ?? [];
    if (name === undefined) throw invalid(`${quote(typed)} is not a header`, 'write it as name=value');
    return [name, Buffer.from(value)];
  },
};

const params = {
  topic: topicOperand,
  file: param(hostPath, 'Read this file instead of standard input'),
  value: param(text('text'), 'Send this one message instead', { conflicts: ['file', 'encoding'] }),
  key: param(text('text'), 'The key of every message', { conflicts: ['keyField', 'keySeparator', 'records'] }),
  'key-field': param(fieldPath, 'Each line is JSON, and this field is its key', {
    conflicts: ['keySeparator', 'records'],
  }),
  'key-separator': param(
    matching('text', /./s, 'one character or more'),
    'Each line is a key, this text and a value; an empty value is a tombstone',
    {
      conflicts: ['records'],
    },
  ),
  records: param(flag, 'Each line is a whole message, as "stream consume --json" prints it'),
  partition: param(integer(0), 'Send every message to this partition'),
  header: param(header, 'Headers for every message', { many: true }),
  encoding: encodingParam,
};

function readLine(line: string, args: Args<typeof params>): NewMessage {
  const { 'key-field': field, 'key-separator': separator } = args;
  if (args.records) return parseRecord(line);
  if (separator !== undefined) {
    const at = line.indexOf(separator);
    if (at < 0) throw invalid(`the line has no ${quote(separator)}`, 'put it between the key and the value');
    const value = line.slice(at + separator.length);
    return { key: Buffer.from(line.slice(0, at)), value: value === '' ? null : Buffer.from(value) };
  }
  const key = bytesFrom(field ? valueAt(parseExactly(line), field) : args.key);
  if (field && !key) throw invalid(`the document has no ${formatFieldPath(field)}`, 'check --key-field');
  return { key, value: Buffer.from(line) };
}

function messageOf(line: string, args: Args<typeof params>): NewMessage {
  const { key, value, headers: own = [], timestamp, partition } = readLine(line, args);
  const headers = args.header ? [...own, ...args.header] : own;
  const message = { key, value, headers, timestamp, partition: args.partition ?? partition };
  if (bytesOfMessage(message) > MAX_MESSAGE_BYTES) throw messageTooLarge();
  return message;
}

export const streamProduce = defineCommand({
  dialect: 'maprlite',
  words: ['stream', 'produce'],
  summary: 'Append each line of standard input to a topic',
  details: 'Lines are stored as they arrive, and blank ones are skipped. After a failure, those before it stay.',
  params,
  examples: [
    [CREATE_EVENTS, PRODUCE_CLICK],
    [CREATE_EVENTS, 'stream produce /apps/events:customers --file customers.jsonl --key-field _id'],
  ],
  async run(args, { cluster, host }) {
    const topic = topicAt(cluster, args.topic);
    topic.requireProducer();
    let count = 0;
    const store = async (messages: readonly NewMessage[]): Promise<void> => {
      if (messages.length > 0) count += topic.produce(messages).length;
      await deliverQueued(cluster);
    };
    try {
      if (args.value !== undefined) await store([messageOf(args.value, args)]);
      else {
        const source = args.file === undefined || args.file === '-' ? host.standardInput() : hostFileSource(args.file);
        for (const lines of lineGroups(source, args.encoding)) {
          const messages: NewMessage[] = [];
          try {
            for (const { number, text } of lines)
              messages.push(
                within(
                  () => `${source.name}:${number}`,
                  () => messageOf(text, args),
                ),
              );
          } finally {
            await store(messages);
          }
        }
      }
    } catch (error) {
      if (!(error instanceof MaprError) || count === 0) throw error;
      throw error.with({
        hint: [`${plural(count, 'message')} went in first`, error.details.hint ?? []].flat().join('; '),
      });
    }
    return say(`Produced ${plural(count, 'message')} to ${topic.path}.`, { topic: topic.path, produced: count });
  },
});
