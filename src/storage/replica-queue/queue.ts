// The durable queue of changes that wait to be sent over a replication link. Changes are queued in batches, which the
// vendor calls buckets.

import { notAhead } from '../../base/clock.ts';
import type { Database } from '../sqlite/database.ts';
import type { VolumeWrite } from '../volumes/volume.ts';
import type { Link, LinkColumn } from './links.ts';

/**
 * What the lines of a bucket hold. `put`: documents. `delete`: `{"_id":...}`. `cells`: changes to binary rows.
 * `records`: a key, a tab and a change record. `rows`: the id of a binary row, a tab, and what a search index is to
 * hold for it, if anything. `stream`: messages, topics and cursors.
 */
export type BucketKind = 'put' | 'delete' | 'cells' | 'records' | 'rows' | 'stream';

/** Where and when a change was first made. */
export interface Provenance {
  readonly stamp: number;
  /** The UUIDs of the tables or streams that the change has passed through, starting with its origin. */
  readonly via: readonly string[];
}

/** What the changes of a bucket have in common. */
export interface BucketShape {
  readonly kind: BucketKind;
  /** The write time of the documents, which starts their TTL. `familyTimes` has the times of any older families. */
  readonly written?: number;
  readonly familyTimes?: string | null;
  /** The keys of the documents may not be sorted. */
  readonly keepsOrder?: boolean;
  /** The bucket holds data from before the link existed, which the replica may already have. */
  readonly isCopy?: boolean;
  /** The bucket names the cell versions that one master lost to a change from another. */
  readonly isEcho?: boolean;
}

export interface BucketHeader extends BucketShape, Provenance {
  /** The documents hold only these columns. */
  readonly columns?: readonly LinkColumn[] | undefined;
}

/** A batch of changes of one kind from one write. They are queued, sent and applied together. */
export interface Bucket extends BucketHeader {
  /** Increases along a link's queue, and keeps increasing if the link is removed and created again. */
  readonly sequence: number;
  readonly count: number;
  /** The changes, one on each line. Compact JSON contains no newlines. */
  readonly lines: string;
}

export interface Pending {
  readonly buckets: number;
  readonly changes: number;
  readonly bytes: number;
  /** When the first and the last were queued, or 0. */
  readonly oldest: number;
  readonly newest: number;
}

/** A bucket closes once it has this many characters. */
export const BUCKET_CHARACTERS = 1 << 20;
const MAX_BUCKETS_AT_ONCE = 20_000;

export function enqueue(db: Database, link: Link, bucket: Bucket, queued: number): void {
  const { sequence, count, lines, ...header } = bucket;
  db.run('INSERT INTO link_queue VALUES (@link, @sequence, @queued, @count, octet_length(@lines), @header, @lines)', {
    link: link.id,
    sequence,
    queued,
    count,
    lines,
    header: JSON.stringify(header),
  });
}

/** The oldest buckets: as many as fit in `maxBytes`, and at least one. */
export function headOfQueue(db: Database, { id }: Link, maxBytes: number): Bucket[] {
  // Each bucket is selected as one string, since passing a value to JavaScript costs more than reading it.
  const rows = db.column<string>(
    `SELECT concat('{"sequence":', sequence, ',"count":', count, ',"lines":"",', substr(header, 2), char(10), lines)
     FROM link_queue WHERE link = @id AND sequence <= (
       SELECT max(sequence) FROM (
         SELECT sequence, bytes, sum(bytes) OVER (ORDER BY sequence) AS total
         FROM (SELECT sequence, bytes FROM link_queue WHERE link = @id ORDER BY sequence LIMIT ${MAX_BUCKETS_AT_ONCE}))
       WHERE total <= @maxBytes OR total = bytes)
     ORDER BY sequence`,
    { id, maxBytes },
  );
  return Array.from(rows, (row) => {
    const end = row.indexOf('\n');
    const bucket = JSON.parse(row.slice(0, end)) as Bucket;
    return Object.assign(bucket, { lines: row.slice(end + 1) });
  });
}

export function dequeue(db: Database, { id }: Link, through: number): void {
  db.run('DELETE FROM link_queue WHERE link = @id AND sequence <= @through', { id, through });
}

/** The sequence number of the newest bucket, or 0 for an empty queue. */
export function endOfQueue(db: Database, { id }: Link): number {
  const sql = 'SELECT coalesce(max(sequence), 0) AS sequence FROM link_queue WHERE link = @id';
  return db.one<{ sequence: number }>(sql, { id }).sequence;
}

export function pendingOf(db: Database, { id }: Link, through = Number.MAX_SAFE_INTEGER): Pending {
  return db.one(
    `SELECT count(*) AS buckets, total(count) AS changes, total(bytes) AS bytes,
       coalesce(min(queued), 0) AS oldest, coalesce(max(queued), 0) AS newest
     FROM link_queue WHERE link = @id AND sequence <= @through`,
    { id, through },
  );
}

/** Microseconds, but always above every stamp that the volume has given out or seen, whatever the clock does. */
export function nextStamp({ db, now }: VolumeWrite): number {
  return db.one<{ stamp: number }>('UPDATE link_clock SET stamp = max(stamp + 1, @micros) RETURNING stamp', {
    micros: notAhead(now) * 1000,
  }).stamp;
}

export function observeStamp({ db }: VolumeWrite, stamp: number): void {
  db.run('UPDATE link_clock SET stamp = @stamp WHERE stamp < @stamp', { stamp });
}
