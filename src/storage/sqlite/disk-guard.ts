// Protects a database from a full disk, and from writes to a file that has been deleted.
import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import type Sqlite from 'better-sqlite3';
import { codeOf, Errno, MaprError } from '../../base/errors.ts';
import { once } from '../../base/lazy.ts';
import { diskFull, explainSqliteFailure } from './failures.ts';
import { availableBytes, inStepsThatFit, Reserve, SHORT_BYTES, SLICE_BYTES, sizeOfFile } from './space.ts';

/** The transaction that is under way. */
interface Write {
  readonly pagesBefore: number;
  isShortOfSpace: boolean;
  isFreeing?: true;
  shrinks?: true;
}

/** Runs checks before and after each transaction, so that the disk always has room for reads and deletes. */
export class DiskGuard {
  private readonly reserve: Reserve;
  private readonly inode: number | undefined;
  private readonly pageBytes = once(() => this.pragma('page_size'));
  private readonly pageCount = once(() => this.sqlite.prepare<[], number>('PRAGMA main.page_count').pluck());
  private write: Write | undefined;

  constructor(
    private readonly path: string,
    private readonly sqlite: Sqlite.Database,
  ) {
    this.reserve = new Reserve(path);
    this.inode = this.presentInode();
  }

  afterBegin(): void {
    // SQLite would go on writing to a file that has no name, and all of it would be lost.
    if (this.presentInode() !== this.inode) {
      throw new MaprError(Errno.io, 'the database file was deleted or replaced while it was open', {
        place: this.path,
        hint: 'check the file, then start the shell, server or program again',
      });
    }
    const available = availableBytes(dirname(this.path));
    this.write = { pagesBefore: this.pageCount().get() ?? 0, isShortOfSpace: available < SHORT_BYTES };
    if (available < this.reserve.fullBytes) this.reserve.take();
  }

  markFreeing(): void {
    if (this.write) this.write.isFreeing = true;
  }

  /** Frees a little of the reserve, and returns whether there was any. */
  makeRoom(): boolean {
    return this.reserve.take(SLICE_BYTES);
  }

  /** Refuses a commit whose WAL could not be checkpointed, since that would keep the disk full for good. */
  beforeCommit(): void {
    const { write } = this;
    const [pages, pageBytes] = [this.pageCount().get() ?? 0, this.pageBytes()];
    if (!write || pages <= write.pagesBefore) return;
    // The new pages that are not in the log yet are in the cache, whose size is set in KB, as a negative number.
    const forLog = Math.min((pages - write.pagesBefore) * pageBytes, -this.pragma('cache_size') * 2 ** 10);
    const forFile = Math.max(0, pages * pageBytes - sizeOfFile(this.path));
    const keptFree = write.isFreeing ? 0 : this.reserve.fullBytes + this.reserve.missingBytes;
    const left = availableBytes(dirname(this.path)) - forLog - forFile - keptFree;
    write.isShortOfSpace ||= left < SHORT_BYTES;
    if (left < 0) throw diskFull(this.path);
  }

  afterCommit(): void {
    const { shrinks, isShortOfSpace, isFreeing } = this.write ?? {};
    this.write = undefined;
    if (shrinks || (isShortOfSpace && isFreeing)) this.shrink();
    else if (isShortOfSpace) this.emptyLog();
    this.reserve.refill();
  }

  afterRollback(): void {
    if (!this.write) return;
    this.write = undefined;
    this.ifPossible(() => availableBytes(dirname(this.path)) < SHORT_BYTES && this.emptyLog());
    this.reserve.refill();
  }

  afterClose(): void {
    if (this.reserve.isDrawnOn) this.reserve.refill();
  }

  /** Gives free pages back to the disk. Pages move through the log to do so, which is why a delete commits first. */
  shrink(): void {
    if (this.write) return void Object.assign(this.write, { isFreeing: true, shrinks: true });
    this.ifPossible(() =>
      inStepsThatFit(this.pragma('freelist_count'), (pages) => {
        this.emptyLog();
        const before = this.pragma('freelist_count');
        try {
          if (before > 0) this.sqlite.exec(`PRAGMA main.incremental_vacuum(${Math.min(pages, before)})`);
        } catch (error) {
          throw explainSqliteFailure(error, this.path);
        }
        return pages < before && this.pragma('freelist_count') < before;
      }),
    );
    this.emptyLog();
  }

  private emptyLog(): void {
    this.ifPossible(() => this.sqlite.exec('PRAGMA main.wal_checkpoint(TRUNCATE)'));
  }

  /** Runs optional work. The transaction's outcome stands even if another connection or the disk prevents it. */
  private ifPossible(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof MaprError) && !codeOf(error)?.startsWith('SQLITE_')) throw error;
    }
  }

  private pragma(name: string): number {
    return this.sqlite.pragma(`main.${name}`, { simple: true }) as number;
  }

  private presentInode(): number | undefined {
    return statSync(this.path, { throwIfNoEntry: false })?.ino;
  }
}
