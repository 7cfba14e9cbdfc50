// `FileVersions` tells whether something that was read from SQLite files is still true.
import type { ChangeKind, Database } from './database.ts';

/**
 * The versions of some files, as their connections last saw them. Taking them asks SQLite nothing, so they are never
 * newer than the reads just before, and a commit that raced with those reads counts as a change.
 */
export class FileVersions {
  private readonly versions: ReadonlyMap<Database, number>;

  constructor(
    files: readonly Database[],
    private readonly kind: ChangeKind,
  ) {
    this.versions = new Map(files.map((db) => [db, db.version(kind)]));
  }

  /** Whether every file is still open and unchanged, by this process and by others. */
  areCurrent(): boolean {
    let areCurrent = true;
    // Every file is asked, so that the next versions start from the present.
    for (const [db, version] of this.versions) {
      if (db.isOpen) db.noticeOtherWriters();
      areCurrent &&= db.isOpen && db.version(this.kind) === version;
    }
    return areCurrent;
  }
}
