import type { Database } from '../sqlite/database.ts';
import type { Inode } from './inodes.ts';

/** The files and directories whose ACEs may hold this text. */
export function inodesWithAcesLike(db: Database, text: string): Inode[] {
  return db.all('SELECT * FROM inodes WHERE instr(aces, @stored)', { stored: JSON.stringify(text).slice(1, -1) });
}
