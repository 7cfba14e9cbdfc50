import { crypto } from '../../base/lazy.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { bytesAt, type LogInput } from './inputs.ts';

/** How far one file has been read. It follows the content, through a rename, a copy and gzip. */
export interface Bookmark {
  readonly id: string;
  readonly origin: string;
  readonly identity: string;
  /** The size and the time of the file, if all of it had been read then. */
  readonly stamp: string | null;
  readonly offset: number;
  /** Hashes of the first bytes of the file, and of those before the offset. */
  readonly head: string;
  readonly tail: string;
}

const SAMPLE_BYTES = 1024;

export function hashOf(data: string | Buffer): string {
  return crypto().createHash('sha256').update(data).digest('base64url').slice(0, 22);
}

export function stampOf({ file }: LogInput): string {
  return `${file?.identity} ${file?.size} ${file?.modified}`;
}

async function tailOf(input: LogInput, offset: number): Promise<string> {
  const length = Math.min(offset, SAMPLE_BYTES);
  return hashOf(await bytesAt(input, offset - length, length));
}

/** The bookmarks of one destination. */
export class Bookmarks {
  private readonly unclaimed: Set<Bookmark>;
  private readonly usedIds: Set<string>;

  constructor(
    private readonly db: Database,
    private readonly destination: string,
  ) {
    const sql =
      'SELECT id, origin, identity, stamp, offset, head, tail FROM log_offsets WHERE destination = @destination ORDER BY offset DESC';
    this.unclaimed = new Set(db.all<Bookmark>(sql, { destination }));
    this.usedIds = new Set([...this.unclaimed].map(({ id }) => id));
  }

  /** The furthest of the candidates whose bytes the file holds. No other file can have it afterwards. */
  async claim(input: LogInput, isCandidate: (bookmark: Bookmark) => boolean): Promise<Bookmark | undefined> {
    const candidates = [...this.unclaimed].filter(isCandidate);
    let found = candidates.find(({ stamp }) => stamp === stampOf(input));
    const head = found || candidates.length === 0 ? undefined : await bytesAt(input, 0, SAMPLE_BYTES);
    for (const bookmark of candidates) {
      if (found || !head) break;
      const { offset } = bookmark;
      if (hashOf(head.subarray(0, offset)) === bookmark.head && (await tailOf(input, offset)) === bookmark.tail)
        found = bookmark;
    }
    if (found) this.unclaimed.delete(found);
    return found;
  }

  /** A run that is killed before it has stored anything is followed by one that makes the same id. */
  newId({ file, origin }: LogInput): string {
    let id = file ? hashOf(`${origin} ${file.identity}`) : crypto().randomUUID();
    while (this.usedIds.has(id)) id = hashOf(id);
    this.usedIds.add(id);
    return id;
  }

  async at(input: LogInput, id: string, offset: number, isAtEnd: boolean): Promise<Bookmark> {
    const head = hashOf(await bytesAt(input, 0, Math.min(offset, SAMPLE_BYTES)));
    const { origin, file } = input;
    return {
      id,
      origin,
      identity: file?.identity ?? '',
      stamp: isAtEnd ? stampOf(input) : null,
      offset,
      head,
      tail: await tailOf(input, offset),
    };
  }

  save(bookmark: Bookmark): void {
    this.db.run(
      'REPLACE INTO log_offsets VALUES (@destination, @id, @origin, @identity, @stamp, @offset, @head, @tail)',
      {
        destination: this.destination,
        ...bookmark,
      },
    );
  }

  /** When the newest file of a log had last changed, as the last whole run saw it. */
  lastSeen(origin: string): number | undefined {
    const sql = 'SELECT modified FROM log_origins WHERE destination = @destination AND origin = @origin';
    return this.db.get<{ modified: number }>(sql, { destination: this.destination, origin })?.modified;
  }

  /** Ends a run on a log. Bookmarks of its files that are gone are of no more use. */
  finish(origin: string, modified: number): void {
    const { db, destination } = this;
    db.transaction(() => {
      db.run('REPLACE INTO log_origins VALUES (@destination, @origin, @modified)', { destination, origin, modified });
      for (const { id } of [...this.unclaimed].filter((bookmark) => bookmark.origin === origin)) {
        db.run('DELETE FROM log_offsets WHERE destination = @destination AND id = @id', { destination, id });
      }
    });
  }
}
