// Implements `topic.produce` on a local cluster.

import { types } from 'node:util';
import { type TopicPath, topicAt } from '../../../../commands/shared/stream-params.ts';
import { mistyped } from '../../../base/mistyped.ts';
import type { NewMessage } from '../../../datasets/streams/messages.ts';
import type * as Api from '../api/topic.ts';
import { checkOptions, countArgument, resolving, textArgument } from '../errors.ts';
import { bufferOf, hasFields, isInstance } from '../values.ts';
import type { Access } from './access.ts';

export function millisOf(name: string, date: Date): number {
  if (types.isDate(date) && date.getTime() >= 0) return date.getTime();
  throw mistyped(name, 'a valid Date from 1970 on', date);
}

function newMessageOf(message: Api.NewMessage): NewMessage {
  checkOptions(message, ['key', 'value', 'headers', 'timestamp', 'partition']);
  const { key = null, value, headers = [], timestamp, partition } = message;
  const orNull = (name: string, bytes: unknown): Buffer | null => (bytes === null ? null : bufferOf(name, bytes));
  const pairs = hasFields(headers) && !isInstance(headers) ? Object.entries(headers) : headers;
  if (!Array.isArray(pairs) || !pairs.every(Array.isArray))
    throw mistyped('headers', 'a plain object or a list of pairs', headers);
  return {
    key: orNull('key', key),
    value: orNull('value', value),
    headers: pairs.map(([name, bytes]) => [textArgument("a header's name", name), orNull('a header', bytes)]),
    timestamp: timestamp === undefined ? undefined : millisOf('timestamp', timestamp),
    partition: countArgument('partition', partition),
  };
}

export function producerOf(access: Access, at: TopicPath): Api.Producer {
  return {
    produce: (given) =>
      resolving(async () => {
        const messages = [given].flat().map(newMessageOf);
        const produced = await access.write(at.stream, (cluster) => topicAt(cluster, at).produce(messages));
        return produced.map(({ partition, offset }) => ({ partition, offset }));
      }),
  };
}
