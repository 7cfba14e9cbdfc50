// Producing to and consuming from one topic. The commands, the library and the Kafka server all go through `Topic`.
import { isAhead, notAhead } from '../../base/clock.ts';
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { sumOf } from '../../base/iterate.ts';
import { plural, quote } from '../../base/text.ts';
import { ifRefused } from '../../storage/files/auditing.ts';
import { flushLogs, metered } from '../../storage/volumes/metering.ts';
import { expiryCutoff } from './definition.ts';
import {
  bytesOfMessage,
  type FetchLimits,
  firstMessage,
  MAX_MESSAGE_BYTES,
  type Message,
  messageTooLarge,
  type NewMessage,
  readMessages,
} from './messages.ts';
import { partitionOfKey } from './partitioner.ts';
import {
  type CursorRecord,
  type PartitionKey,
  type PartitionRecord,
  readCursor,
  readCursors,
  readPartitions,
  type StreamRecord,
  type TopicRecord,
} from './records.ts';
import { addTopic, type Stream } from './stream.ts';
import type { StreamWriter } from './stream-writer.ts';

export function checkGroupName(group: string): string {
  if (/^[^\p{Cc}]{1,255}$/u.test(group)) return group;
  throw invalid(`${quote(group)} is not a group name`, 'use 1 to 255 characters, with no controls');
}

/** Measures messages for the metrics. It returns undefined for none, since an empty poll is not counted. */
function bytesOfAll(messages: readonly NewMessage[]): number | undefined {
  return messages.length > 0 ? sumOf(messages.map(bytesOfMessage)) : undefined;
}

/** Produces to a topic and reads from it, with the caller's rights. It keeps no state, and knows no front end. */
export class Topic {
  /** The topic's full name, as in `/stream:topic`. */
  readonly path: string;

  constructor(
    readonly stream: Stream,
    readonly name: string,
  ) {
    this.path = `${stream.path}:${name}`;
  }

  /** Makes the checks of `produce`, so that a refusal can come before any messages are ready. */
  requireProducer(): void {
    ifRefused(this.stream.audit('DB_PUT'), () => this.admitProducer(this.stream.current()));
  }

  private admitProducer(record: StreamRecord): void {
    const { stream } = this;
    stream.volume.requireWrite(stream.caller, stream.path);
    stream.require(record, 'produceperm');
    if (record.definition.ischangelog) {
      throw new MaprError(Errno.notPermitted, 'only tables write to a changelog stream', {
        place: stream.path,
        hint: 'produce to another stream',
      });
    }
    if (!record.definition.autocreate) stream.requireTopic(this.name);
  }

  /** Appends all of the messages or none, durably, and returns them with their partitions and offsets. */
  produce(messages: readonly NewMessage[]): Message[] {
    const { volume, caller } = this.stream;
    const append = (): Message[] =>
      this.stream.change('DB_PUT', 'produceperm', (writer) => {
        this.admitProducer(writer.record);
        if (messages.some((message) => bytesOfMessage(message) > MAX_MESSAGE_BYTES)) throw messageTooLarge();
        return this.append(writer, this.stream.findTopic(this.name) ?? addTopic(writer, this.name), messages);
      });
    const produced = metered(volume, caller, 'write', append, bytesOfAll);
    flushLogs(volume.cluster.recorder);
    return produced;
  }

  /** Appends messages without checking rights, which the caller must have done. */
  append(writer: StreamWriter, topic: TopicRecord, messages: readonly NewMessage[]): Message[] {
    const { db, now } = writer.write;
    const takesTurns = messages.some(({ key, partition }) => !key && partition === undefined);
    let turn = takesTurns ? sumOf(readPartitions(db, topic).map(({ nextOffset }) => nextOffset)) : 0;
    return messages.map(({ key = null, value, headers = [], timestamp = now, partition: chosen }) => {
      const partition = chosen ?? (key ? partitionOfKey(key, topic.partitionCount) : turn++ % topic.partitionCount);
      this.keyOf(topic, partition);
      const shown = topic.timestampType === 'logappendtime' ? now : timestamp;
      return writer.append(topic, { partition, key, value, headers, timestamp: shown, appended: now });
    });
  }

  /** Returns the topic's record and its expiry cutoff. It also checks that the caller may consume. */
  describe(): { topic: TopicRecord; cutoff: number } {
    const { stream } = this;
    let record: StreamRecord;
    try {
      record = stream.read();
      stream.require(record, 'consumeperm');
    } catch (error) {
      stream.audit('DB_SCAN')?.failed(error);
      throw error;
    }
    return {
      topic: stream.requireTopic(this.name),
      cutoff: expiryCutoff(record.definition, stream.volume.timeFor(stream.caller)),
    };
  }

  partitions(): PartitionRecord[] {
    return readPartitions(this.stream.volume.db, this.describe().topic);
  }

  /** Reads messages from an offset on. Expiry and compaction leave gaps in the offsets. */
  fetch(partition: number, offset: number, limits?: FetchLimits): Message[] {
    const { topic, cutoff } = this.describe();
    const { volume, caller } = this.stream;
    const read = (): Message[] => readMessages(volume.db, this.keyOf(topic, partition), offset, cutoff, limits);
    const messages = metered(volume, caller, 'read', read, bytesOfAll);
    if (messages.length > 0) this.stream.audit('DB_SCAN')?.read();
    return messages;
  }

  /** The offset of the first message that is alive, or of the first with a timestamp of at least `since`. */
  offsetAt(partition: number, since?: number): number | undefined {
    const { topic, cutoff } = this.describe();
    return firstMessage(this.stream.volume.db, this.keyOf(topic, partition), cutoff, { since })?.position;
  }

  /** The first message that a group has not read and that is hidden only because the clock is set ahead. */
  firstHidden(partition: number, group: string): number | undefined {
    const { stream } = this;
    const now = stream.volume.timeFor(stream.caller);
    if (!isAhead(now)) return undefined;
    const { topic, cutoff } = this.describe();
    const from = this.committed(group, partition);
    const realCutoff = expiryCutoff(stream.read().definition, notAhead(now));
    return firstMessage(stream.volume.db, this.keyOf(topic, partition), realCutoff, { from, appendedBy: cutoff })
      ?.position;
  }

  /** The offset that a group reads next, if it has committed one. */
  committed(group: string, partition: number): number | undefined {
    return readCursor(this.stream.volume.db, this.keyOf(this.describe().topic, partition), group);
  }

  cursors(): CursorRecord[] {
    return readCursors(this.stream.volume.db, this.describe().topic);
  }

  /** Stores the offset that a group reads next. A null offset deletes the cursor. */
  commit(group: string, partition: number, offset: number | null): void {
    this.stream.write('consumeperm', (writer) => {
      const topic = this.stream.requireTopic(this.name);
      writer.moveCursor(topic, this.keyOf(topic, partition).part, checkGroupName(group), offset);
    });
  }

  keyOf({ id, partitionCount }: TopicRecord, part: number): PartitionKey {
    if (Number.isInteger(part) && part >= 0 && part < partitionCount) return { topic: id, part };
    throw new MaprError(Errno.notFound, `No such partition: ${part}`, {
      place: this.path,
      hint: `the topic has ${plural(partitionCount, 'partition')}, counted from 0`,
    });
  }
}
