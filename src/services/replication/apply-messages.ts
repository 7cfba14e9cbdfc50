import { DAY_MS } from '../../base/dates.ts';
import type { StreamEvent } from '../../datasets/streams/events.ts';
import { fromBase64, headersFrom, type Message, readMessages } from '../../datasets/streams/messages.ts';
import type { TopicRecord } from '../../datasets/streams/records.ts';
import type { Stream } from '../../datasets/streams/stream.ts';
import { StreamWriter } from '../../datasets/streams/stream-writer.ts';
import { Topic } from '../../datasets/streams/topic.ts';
import type { Bucket } from '../../storage/replica-queue/queue.ts';
import { upstreamsOf } from '../../storage/replica-queue/upstreams.ts';
import { Versions } from '../../storage/replica-queue/versions.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';

/** For how long a stream with several sources knows a bucket that comes again by another way. */
const REMEMBERED_MS = 30 * DAY_MS;

function isSameBytes(a: Buffer | null, b: Buffer | null): boolean {
  return a && b ? a.equals(b) : a === b;
}

/** Whether the replica has, or once had, a message that a copy brings. */
function isKnown(writer: StreamWriter, topic: TopicRecord, message: Message): boolean {
  const partition = writer.partition(topic, message.partition);
  if (message.offset >= partition.nextOffset) return false;
  const [own] = readMessages(writer.write.db, partition, message.offset, Number.MIN_SAFE_INTEGER, { maxMessages: 1 });
  if (own?.offset !== message.offset) return true;
  return (
    own.timestamp === message.timestamp && isSameBytes(own.key, message.key) && isSameBytes(own.value, message.value)
  );
}

function applyEvents(writer: StreamWriter, stream: Stream, { lines, isCopy }: Bucket): void {
  const topics = new Map<string, TopicRecord>();
  for (const line of lines.split('\n')) {
    const {
      topic: [name, partitionCount, timestampType],
      message,
      cursor,
    } = JSON.parse(line) as StreamEvent;
    let topic = topics.get(name) ?? stream.findTopic(name);
    if (!topic || topic.partitionCount < partitionCount)
      topic = writer.saveTopic({ name, timestampType, ...topic, partitionCount });
    topics.set(name, topic);
    if (message) {
      const [partition, offset, timestamp, appended, key, value, headers] = message;
      const content = { key: fromBase64(key), value: fromBase64(value), headers: headersFrom(headers) };
      const arriving = { partition, offset, timestamp, appended, ...content };
      if (!isCopy || !isKnown(writer, topic, arriving)) writer.append(topic, arriving);
    }
    // Where offsets differ, a cursor would make its group skip messages.
    if (cursor && !writer.partition(topic, cursor.part).isShifted)
      writer.moveCursor(topic, cursor.part, cursor.consumerGroup, cursor.position);
  }
}

export function applyToStream(write: VolumeWrite, stream: Stream, buckets: readonly Bucket[]): void {
  const record = stream.current();
  stream.require(record, 'copyperm');
  const seen = upstreamsOf(write.db, record.uuid).length > 1 ? new Versions(write, record.uuid) : undefined;
  for (const bucket of buckets) {
    const name = Buffer.from(`${bucket.via[0]} ${bucket.stamp}`);
    if (seen && !bucket.isCopy && !seen.admits(name, bucket)) continue;
    seen?.record(name, bucket, write.now + REMEMBERED_MS);
    StreamWriter.run(write, record, (writer) => applyEvents(writer, stream, bucket), bucket);
  }
}

/** The key chooses the partition, so the changes of one document stay in order. */
export function applyToChangelog(stream: Stream, name: string, buckets: readonly Bucket[]): void {
  stream.write('produceperm', (writer) => {
    const messages = buckets.flatMap(({ lines }) =>
      lines.split('\n').map((line) => {
        const tab = line.indexOf('\t');
        return { key: Buffer.from(line.slice(0, tab)), value: Buffer.from(line.slice(tab + 1)) };
      }),
    );
    new Topic(stream, name).append(writer, stream.requireTopic(name), messages);
  });
}
