import { expiryCutoff } from './definition.ts';
import { firstMessage, lastTimestamp } from './messages.ts';
import { type CursorRecord, type PartitionRecord, readCursors, readPartitions, type TopicRecord } from './records.ts';
import type { Stream } from './stream.ts';

export interface CursorProgress extends CursorRecord {
  /** Of the first message that the group has not read, if there is one. */
  readonly nextTimestamp: number | undefined;
  /** From that message to the last, in milliseconds. */
  readonly lag: number;
}

export interface PartitionProgress extends PartitionRecord {
  readonly firstTimestamp: number | undefined;
  readonly lastTimestamp: number | undefined;
  readonly cursors: readonly CursorProgress[];
}

/** How far each partition of a topic has been written and read. */
export function progressOf(stream: Stream, topic: TopicRecord): PartitionProgress[] {
  const { db } = stream.volume;
  return db.reading(() => {
    const cutoff = expiryCutoff(stream.read().definition, stream.volume.timeFor(stream.caller));
    const cursors = readCursors(db, topic);
    return readPartitions(db, topic).map((partition) => {
      const timestampFrom = (from: number): number | undefined =>
        firstMessage(db, partition, cutoff, { from })?.timestamp;
      const firstTimestamp = timestampFrom(0);
      const last = firstTimestamp === undefined ? undefined : lastTimestamp(db, partition);
      const withLag = (cursor: CursorRecord): CursorProgress => {
        const nextTimestamp = timestampFrom(cursor.position);
        return { ...cursor, nextTimestamp, lag: Math.max(0, (last ?? 0) - (nextTimestamp ?? last ?? 0)) };
      };
      const own = cursors.filter(({ part }) => part === partition.part);
      return { ...partition, firstTimestamp, lastTimestamp: last, cursors: own.map(withLag) };
    });
  });
}
