import { sumOf } from '../../base/iterate.ts';
import { plural } from '../../base/text.ts';
import type { Caller } from '../../storage/access/caller.ts';
import type { Finding } from '../../storage/sqlite/check.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import type { Volume } from '../../storage/volumes/volume.ts';
import { readStream, readStreams } from './records.ts';
import { needsPurge, purgeStream } from './retention.ts';

/** Frees what has expired or is compacted away in the streams of a volume, and says so. */
export function purgeStreams(volume: Volume, caller: Caller): string[] {
  const { name, settings } = volume.record();
  // A mirror changes only with its source.
  if (settings.source || settings.readonly) return [];
  const due = readStreams(volume.db).filter((record) => needsPurge(volume.db, record, caller.now()));
  const purge = ({ ino }: { ino: number }): number =>
    volume.writeAsSystem(caller, name, (write) => {
      const record = readStream(write.db, ino);
      return record ? purgeStream(write, record) : 0;
    });
  const count = sumOf(due.map(purge));
  return count > 0 ? [`freed ${plural(count, 'message')} by expiry and compaction`] : [];
}

/** What the streams of a volume count for in its usage. */
export function bytesOfStreams(db: Database): number {
  return db.one<{ bytes: number }>('SELECT total(stored) AS bytes FROM partitions').bytes;
}

const ORPHANS = [
  ['stream inodes without a definition', "inodes WHERE kind = 'stream' AND ino NOT IN (SELECT ino FROM streams)"],
  ['streams without an inode', "streams WHERE ino NOT IN (SELECT ino FROM inodes WHERE kind = 'stream')"],
  ['topics without a stream', 'topics WHERE ino NOT IN (SELECT ino FROM streams)'],
  ['partitions without a topic', 'partitions WHERE topic NOT IN (SELECT id FROM topics)'],
  ['cursors without a topic', 'cursors WHERE topic NOT IN (SELECT id FROM topics)'],
  ['batches of producers without a topic', 'producer_batches WHERE topic NOT IN (SELECT id FROM topics)'],
  ['messages without a partition', 'messages WHERE (topic, part) NOT IN (SELECT topic, part FROM partitions)'],
] as const;

/** Rows of streams that nothing owns, and partitions whose counters disagree with their messages. */
export function* checkStreams(db: Database): Generator<Finding> {
  for (const [what, rows] of ORPHANS) {
    const { count } = db.one<{ count: number }>(`SELECT count(*) AS count FROM ${rows}`);
    if (count > 0) yield { problem: `${what}: ${count}` };
  }
  const miscounted = db.all<{ ino: number; name: string; part: number }>(
    `SELECT ino, name, part FROM partitions AS p JOIN topics ON id = topic
     WHERE (messageCount, bytes, stored, true) <> (
       SELECT count(*), total(bytes), total(stored), coalesce(max(position), -1) < nextOffset
       FROM messages AS m WHERE m.topic = p.topic AND m.part = p.part)`,
  );
  for (const { ino, name, part } of miscounted)
    yield { ino, problem: `the counters of partition ${part} of topic ${name} disagree with its messages` };
}
