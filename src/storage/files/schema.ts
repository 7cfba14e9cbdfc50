import { epochTableSchema } from '../sqlite/epochs.ts';

function addColumns(table: string, columns: readonly string[]): string {
  return [table, `${table}_past`]
    .flatMap((name) => columns.map((column) => `ALTER TABLE ${name} ADD COLUMN ${column};`))
    .join('\n');
}

const FILL_INODES = "SET accessed = modified, stored = size, compression = iif(kind = 'file', 'off', compression)";

/** Adds links, compression, checksums, tiering, ACEs, tags and extended attributes. No chunk is rewritten. */
export const FILES_SCHEMA_2 = `
  ${addColumns('inodes', [
    'links INTEGER NOT NULL DEFAULT 1',
    'accessed INTEGER NOT NULL DEFAULT 0',
    'stored INTEGER NOT NULL DEFAULT 0',
    "compression TEXT NOT NULL DEFAULT 'lz4'",
    'chunkSize INTEGER NOT NULL DEFAULT 268435456',
    'encrypted INTEGER NOT NULL DEFAULT 0',
    'audited INTEGER NOT NULL DEFAULT 0',
    'inherits INTEGER NOT NULL DEFAULT 1',
    'replication INTEGER',
    'target TEXT',
    'aces TEXT',
    'tags TEXT',
  ])}
  CREATE INDEX entries_by_inode ON entries (ino);
  CREATE INDEX entries_past_by_inode ON entries_past (ino);
  UPDATE inodes ${FILL_INODES};
  UPDATE inodes_past ${FILL_INODES};
  ${addColumns('chunks', ["codec TEXT NOT NULL DEFAULT 'off'", 'size INTEGER', 'checksum INTEGER'])}
  ${addColumns('chunks', ['remote INTEGER', 'remoteBytes INTEGER'])}
  CREATE INDEX chunks_remote ON chunks (remote) WHERE remote IS NOT NULL;
  CREATE INDEX chunks_past_remote ON chunks_past (remote) WHERE remote IS NOT NULL;
  ${epochTableSchema({
    name: 'xattrs',
    key: ['ino INTEGER NOT NULL', 'name TEXT NOT NULL'],
    values: ['value BLOB NOT NULL'],
  })}`;
