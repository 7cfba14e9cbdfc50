// What a repair tells its user about the rows that it could not keep as they were.
import { quote } from '../../base/text.ts';
import type { Database, SqlValue } from '../../storage/sqlite/database.ts';

/**
 * `rebuilt` is worked out again, and `restored` is known to be as it was, so neither loses anything. `older` comes from
 * a copy and may be out of date.
 */
export type Outcome = 'rebuilt' | 'restored' | 'older' | 'lost';

export interface Note {
  readonly outcome: Outcome;
  readonly problem: string;
  readonly ino?: number | undefined;
  readonly path?: string | undefined;
  readonly snapshot?: string | undefined;
}

export type Key = Readonly<Record<string, SqlValue>>;

export function isLoss({ outcome }: Pick<Note, 'outcome'>): boolean {
  return outcome === 'lost' || outcome === 'older';
}

/** The kind of a SQLite table, such as `documents` for documents_7_past. */
export function kindOf(table: string): string {
  return table.replace(/(_\d+(_[adxy]+)?)?(_past)?$/, '');
}

/** The inode that a row belongs to, if its table or its key tells. */
export function ownerOf(db: Database, table: string, { ino, parent, topic }: Key = {}): number | undefined {
  const stream = topic && db.get<Key>('SELECT ino FROM main.topics WHERE id = @topic', { topic })?.ino;
  const owner = /^(?:documents|cells)_(\d+)/.exec(table)?.[1] ?? ino ?? parent ?? stream;
  return owner ? Number(owner) : undefined;
}

export function showRow(db: Database, table: string, key: Key): string {
  const text = (column: string): string => quote(String(key[column]));
  switch (kindOf(table)) {
    case 'documents':
      return `the document ${text('id')}`;
    case 'cells':
      return `the cell ${quote(`${key.family}:${key.qualifier}`)} of row ${text('id')}`;
    case 'messages': {
      const topic = db.get<Key>('SELECT name FROM main.topics WHERE id = @id', { id: key.topic ?? null });
      return `the message at offset ${key.position} in partition ${key.part} of topic ${topic?.name ?? key.topic}`;
    }
    case 'chunks':
      return `the content from byte ${key.start}`;
    case 'entries':
      return `the name ${text('name')}`;
    default:
      return `the row (${Object.keys(key).map(text).join(', ')}) of ${table}`;
  }
}
