// The stored rows of streams, topics, partitions and consumer cursors. The messages themselves are in messages.ts.
import type { Database } from '../../storage/sqlite/database.ts';
import { EpochTable, type EpochWrite } from '../../storage/sqlite/epochs.ts';
import type { StreamDefinition, TimestampType } from './definition.ts';

export interface StreamRecord {
  readonly ino: number;
  readonly uuid: string;
  readonly definition: StreamDefinition;
}

export interface TopicRecord {
  readonly ino: number;
  readonly name: string;
  /** A topic's id is never reused within a volume. */
  readonly id: number;
  readonly partitionCount: number;
  readonly timestampType: TimestampType;
}

/** Names one partition in SQL parameters. */
export type PartitionKey = { readonly topic: number; readonly part: number };

export interface PartitionRecord extends PartitionKey {
  readonly nextOffset: number;
  readonly messageCount: number;
  /** The size of the keys, values and headers. `bytes` is before compression, and `stored` is after it. */
  readonly bytes: number;
  readonly stored: number;
  /** Append times never decrease within a partition, so the expired messages are always the first ones. */
  readonly lastAppended: number;
  /** 1 once a replicated message could not keep its offset. */
  readonly isShifted: number;
}

export interface CursorRecord extends PartitionKey {
  readonly consumerGroup: string;
  /** The offset to read next. */
  readonly position: number;
  readonly committed: number;
  /** What a Kafka client stored with the offset. */
  readonly note: string | null;
}

type StreamRow = Omit<StreamRecord, 'definition'> & { definition: string };

export const IN_PARTITION = 'topic = @topic AND part = @part';

export const streamRows = new EpochTable<StreamRow>('streams', ['ino'], ['uuid', 'definition']);
export const topicRows = new EpochTable<TopicRecord>(
  'topics',
  ['ino', 'name'],
  ['id', 'partitionCount', 'timestampType'],
);
export const partitionRows = new EpochTable<PartitionRecord>(
  'partitions',
  ['topic', 'part'],
  ['nextOffset', 'messageCount', 'bytes', 'stored', 'lastAppended', 'isShifted'],
);
export const cursorRows = new EpochTable<CursorRecord>(
  'cursors',
  ['topic', 'part', 'consumerGroup'],
  ['position', 'committed', 'note'],
);

function fromRow({ ino, uuid, definition }: StreamRow): StreamRecord {
  return { ino, uuid, definition: JSON.parse(definition) as StreamDefinition };
}

export function readStream(db: Database, ino: number): StreamRecord | undefined {
  const row = db.get<StreamRow>('SELECT * FROM streams WHERE ino = @ino', { ino });
  return row && fromRow(row);
}

export function readStreams(db: Database): StreamRecord[] {
  return db.all<StreamRow>('SELECT * FROM streams ORDER BY ino').map(fromRow);
}

export function saveStream(write: EpochWrite, record: StreamRecord): void {
  streamRows.put(write, { ...record, definition: JSON.stringify(record.definition) });
}

export function readTopics(db: Database, ino: number): TopicRecord[] {
  return db.all('SELECT * FROM topics WHERE ino = @ino ORDER BY name', { ino });
}

export function readTopic(db: Database, ino: number, name: string): TopicRecord | undefined {
  return db.get('SELECT * FROM topics WHERE ino = @ino AND name = @name', { ino, name });
}

function emptyPartition({ topic, part }: PartitionKey): PartitionRecord {
  return { topic, part, nextOffset: 0, messageCount: 0, bytes: 0, stored: 0, lastAppended: 0, isShifted: 0 };
}

/** A partition has no row until it has had a message. */
export function readPartition(db: Database, key: PartitionKey): PartitionRecord {
  const { topic, part } = key;
  return db.get(`SELECT * FROM partitions WHERE ${IN_PARTITION}`, { topic, part }) ?? emptyPartition(key);
}

export function readPartitions(db: Database, { id: topic, partitionCount }: TopicRecord): PartitionRecord[] {
  const rows = db.all<PartitionRecord>('SELECT * FROM partitions WHERE topic = @topic', { topic });
  const stored = new Map(rows.map((row) => [row.part, row]));
  return Array.from({ length: partitionCount }, (_, part) => stored.get(part) ?? emptyPartition({ topic, part }));
}

export function readCursors(db: Database, { id }: TopicRecord): CursorRecord[] {
  return db.all('SELECT * FROM cursors WHERE topic = @id ORDER BY consumerGroup, part', { id });
}

export function readCursor(db: Database, { topic, part }: PartitionKey, group: string): number | undefined {
  const sql = `SELECT position FROM cursors WHERE ${IN_PARTITION} AND consumerGroup = @group`;
  return db.get<{ position: number }>(sql, { topic, part, group })?.position;
}

export function sizeOfStream(db: Database, ino: number): { bytes: number; stored: number } {
  return db.one(
    `SELECT total(bytes) AS bytes, total(stored) AS stored FROM partitions
     WHERE topic IN (SELECT id FROM topics WHERE ino = @ino)`,
    { ino },
  );
}

/** Lists the topics in which `group` has a cursor, or in which any group has one if `group` is not given. */
export function topicsWithCursors(db: Database, group?: string): TopicRecord[] {
  return db.all(
    `SELECT * FROM topics WHERE id IN (SELECT topic FROM cursors WHERE consumerGroup = coalesce(@group, consumerGroup))
     ORDER BY ino, name`,
    { group: group ?? null },
  );
}
