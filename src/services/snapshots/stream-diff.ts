import { sumOf } from '../../base/iterate.ts';
import { plural } from '../../base/text.ts';
import { readCursors, readPartitions } from '../../datasets/streams/records.ts';
import { Stream } from '../../datasets/streams/stream.ts';
import type { Caller } from '../../storage/access/caller.ts';
import type { Node } from '../../storage/files/node.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { changedSinceSql } from '../../storage/sqlite/history.ts';
import { storedTable } from '../../storage/sqlite/stored-tables.ts';

/** The streams whose messages or cursors were written after an epoch. Those rows name only their topic. */
export function touchedStreams(db: Database, epoch: number): Iterable<number> {
  const topics = ['partitions', 'cursors'].map((name) => changedSinceSql(storedTable(db, name), 'topic', epoch));
  return db.column<number>(`SELECT DISTINCT ino FROM topics WHERE id IN (${topics.join(' UNION ')})`);
}

/** Its settings, and how far each topic has been written and read. */
export function streamFacts(caller: Caller, node: Node): Record<string, string> {
  const stream = new Stream(node, caller);
  const { db } = node.volume;
  const settings = Object.entries(stream.read().definition).map(([name, value]) => [name, String(value)]);
  const topics = stream.topics().flatMap((topic) => {
    const partitions = readPartitions(db, topic);
    const kept = plural(sumOf(partitions.map(({ messageCount }) => messageCount)), 'message');
    const ends = partitions.map(({ nextOffset }) => nextOffset).join();
    return [
      [`topic ${topic.name}`, `${kept}, next offsets ${ends}, ${topic.timestampType}`],
      ...readCursors(db, topic).map(({ consumerGroup, part, position }) => [
        `cursor ${consumerGroup} in ${topic.name}:${part}`,
        String(position),
      ]),
    ];
  });
  return Object.fromEntries([...settings, ...topics]);
}
