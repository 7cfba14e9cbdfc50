import { epochTableSchema } from '../../storage/sqlite/epochs.ts';

const PARTITION_KEY = ['topic INTEGER NOT NULL', 'part INTEGER NOT NULL'];

export const streamsSchema = (): string =>
  [
    { name: 'streams', key: ['ino INTEGER NOT NULL'], values: ['uuid TEXT NOT NULL', 'definition TEXT NOT NULL'] },
    {
      name: 'topics',
      key: ['ino INTEGER NOT NULL', 'name TEXT NOT NULL'],
      values: ['id INTEGER NOT NULL', 'partitionCount INTEGER NOT NULL', 'timestampType TEXT NOT NULL'],
    },
    {
      name: 'partitions',
      key: PARTITION_KEY,
      values: ['nextOffset', 'messageCount', 'bytes', 'stored', 'lastAppended', 'isShifted'].map(
        (name) => `${name} INTEGER NOT NULL`,
      ),
    },
    {
      name: 'messages',
      key: [...PARTITION_KEY, 'position INTEGER NOT NULL'],
      values: [
        'appended INTEGER NOT NULL',
        'timestamp INTEGER NOT NULL',
        'bytes INTEGER NOT NULL',
        'stored INTEGER NOT NULL',
        'codec TEXT',
        'messageKey BLOB',
        'headers TEXT',
        'value BLOB',
      ],
      isHeap: true,
    },
    {
      name: 'cursors',
      key: [...PARTITION_KEY, 'consumerGroup TEXT NOT NULL'],
      values: ['position INTEGER NOT NULL', 'committed INTEGER NOT NULL'],
    },
    {
      name: 'sink_marks',
      key: ['ino INTEGER NOT NULL', 'source TEXT NOT NULL'],
      values: ['position INTEGER NOT NULL', 'through INTEGER NOT NULL'],
    },
  ]
    .map(epochTableSchema)
    .join('\n');

/** What Kafka's clients need: a note beside a cursor, and the last batches of each idempotent producer. */
export const streamsSchema3 = (): string => `
  ALTER TABLE cursors ADD COLUMN note TEXT;
  ALTER TABLE cursors_past ADD COLUMN note TEXT;
  ${epochTableSchema({
    name: 'producer_batches',
    key: [...PARTITION_KEY, 'producer TEXT NOT NULL', 'position INTEGER NOT NULL'],
    values: ['producerEpoch', 'firstSequence', 'messageCount', 'timestamp', 'appended'].map(
      (name) => `${name} INTEGER NOT NULL`,
    ),
  })}`;
