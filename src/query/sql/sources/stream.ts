import type { Message } from '../../../datasets/streams/messages.ts';
import { Stream } from '../../../datasets/streams/stream.ts';
import { Topic } from '../../../datasets/streams/topic.ts';
import type { Value, ValueMap } from '../../../ojai/value.ts';
import { ifRefused } from '../../../storage/files/auditing.ts';
import { PART_COLUMN, Stage } from '../staging/stage.ts';
import { columnsAttribute, type Selection } from './files.ts';
import { settingsOf } from './parameters.ts';
import { implicitColumns, prunedParts, withImplicit } from './parts.ts';
import { type Demand, type Environment, type Filter, plainLimit, type Source, type Staged } from './source.ts';
import { withSchema } from './with-schema.ts';

function binary(bytes: Buffer | null): Value {
  return bytes && { type: 'binary', value: bytes };
}

const COLUMNS: Readonly<Record<string, (message: Message, topic: string) => Value>> = {
  _id: ({ partition, offset }, topic) => `${topic}:${partition}:${offset}`,
  topic: (_, topic) => topic,
  partition: ({ partition }) => ({ type: 'int', value: BigInt(partition) }),
  offset: ({ offset }) => ({ type: 'long', value: BigInt(offset) }),
  timestamp: ({ timestamp }) => ({ type: 'timestamp', value: new Date(timestamp).toISOString() }),
  key: ({ key }) => binary(key),
  value: ({ value }) => binary(value),
  headers: ({ headers }) =>
    headers.map(([name, value]) => new Map<string, Value>().set('name', name).set('value', binary(value))),
};

/** It gives every column its type, also where no message has a value. */
const TYPICAL: Message = {
  partition: 0,
  offset: 0,
  timestamp: 0,
  appended: 0,
  key: Buffer.alloc(0),
  value: Buffer.alloc(0),
  headers: [['', Buffer.alloc(0)]],
};

/** Whether a partition may hold a message that passes. */
function mayPass(filter: Filter, topic: string, partition: number): boolean {
  if ('parts' in filter)
    return filter.parts[filter.kind === 'and' ? 'every' : 'some']((part) => mayPass(part, topic, partition));
  const [name] = filter.path;
  const type = name === 'topic' ? 'string' : name === 'partition' ? 'number' : undefined;
  if (filter.kind !== 'in' || filter.cast || filter.values.some((value) => value.type !== type)) return true;
  const isAmong = filter.values.some(({ text }) => (type === 'string' ? text === topic : Number(text) === partition));
  return isAmong !== filter.isNegated;
}

/** No message before this offset passes. */
function firstOffset(filters: readonly Filter[]): number {
  const bounds = filters.map((filter) => {
    if ('parts' in filter) return filter.kind === 'and' ? firstOffset(filter.parts) : 0;
    const isLower = filter.kind === 'range' && filter.operator.startsWith('>') && filter.bound.type === 'number';
    return isLower && filter.path[0] === 'offset' && !filter.cast ? Math.floor(Number(filter.bound.text)) : 0;
  });
  return Math.min(Math.max(0, ...bounds), Number.MAX_SAFE_INTEGER);
}

function* messagesOf(
  stream: Stream,
  only: string | undefined,
  filters: readonly Filter[],
): Generator<[Message, string]> {
  ifRefused(stream.audit('DB_SCAN'), () => stream.require(stream.read(), 'consumeperm'));
  for (const { name, partitionCount } of only === undefined ? stream.topics() : [stream.requireTopic(only)]) {
    const topic = new Topic(stream, name);
    for (let partition = 0; partition < partitionCount; partition++) {
      if (!filters.every((filter) => mayPass(filter, name, partition))) continue;
      for (let from: number | undefined = firstOffset(filters); from !== undefined; ) {
        const messages: Message[] = topic.fetch(partition, from);
        for (const message of messages) yield [message, name];
        const last = messages.at(-1);
        from = last && last.offset + 1;
      }
    }
  }
}

/** It moves no cursor. */
export function streamSource(environment: Environment, selection: Selection): Source {
  const { cluster, engine } = environment;
  settingsOf({}, selection.parameters);

  function stageStreams(demand: Demand): Staged {
    const { isWhole, paths, filters } = demand;
    const parts = prunedParts(selection.parts, demand);
    const implicit = implicitColumns(parts, demand, PART_COLUMN);
    const wanted = Object.entries(COLUMNS).filter(([name]) => isWhole || paths.some(([first]) => first === name));
    const recordOf = (message: Message, topic: string): ValueMap =>
      new Map(wanted.map(([name, read]) => [name, read(message, topic)]));
    const stage = new Stage(engine, true, plainLimit(demand, environment));
    stage.learn(recordOf(TYPICAL, ''));
    for (const [at, { node }] of parts.entries()) {
      if (implicit.length > 0) stage.startPart(at);
      const stream = new Stream(node, cluster.caller);
      for (const [message, topic] of node.volume.db.consistently(() => messagesOf(stream, selection.topic, filters))) {
        if (stage.isFull) break;
        stage.add(recordOf(message, topic));
      }
    }
    const { from, columns } = stage.finish(() => true);
    const attributes = [`stream=maprfs://${selection.path}`, `firstOffset=${firstOffset(filters)}`];
    const scan = { name: 'StreamGroupScan', attributes: [...attributes, columnsAttribute(demand)] };
    const staged = { from, columns: withImplicit(columns, implicit), absent: 'null', isStored: true, scan } as const;
    return withSchema(staged, selection.schema);
  }

  return { stage: async (demand) => stageStreams(demand) };
}
