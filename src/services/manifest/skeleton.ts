// A copy of a home with its structure and its rules, but no content, on which a plan is tried out.
// Rows are copied only from the tables named here, so it holds no ticket and no gateway's address.
import { mkdirSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { onHostPath } from '../../base/path-errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { homeOf } from '../../storage/replica-queue/folders.ts';
import { Database } from '../../storage/sqlite/database.ts';

const CATALOG_TABLES = `cluster volumes policies role_members entities enabled_features config stopped_services node
  schedules tier_rules audit_switches linked_volumes`.split(/\s+/);
const VOLUME_TABLES = `current_epoch held_epochs holds identity usage last_inode inodes entries xattrs tables indexes
  regions streams topics partitions links upstreams link_clock`.split(/\s+/);

/** `amend` has the last word on the copy. */
function copyStructure(
  { attachName: path, options }: Database,
  to: string,
  kept: string[],
  amend: (db: Database) => void,
): void {
  onHostPath(to, () => mkdirSync(dirname(to), { recursive: true, mode: 0o700 }));
  const db = new Database(to, 'new', options);
  try {
    db.exec('PRAGMA synchronous = OFF');
    db.run('ATTACH @path AS origin', { path });
    // Deferred, so that it reads one state of the origin and locks no writer out.
    db.exec('BEGIN');
    const objects = db.all<{ name: string; sql: string }>(
      "SELECT name, sql FROM origin.sqlite_schema WHERE name NOT GLOB 'sqlite_*' ORDER BY type <> 'table'",
    );
    for (const { sql } of objects) db.exec(sql);
    for (const name of kept) db.exec(`INSERT INTO main.${name} SELECT * FROM origin.${name}`);
    db.exec('DELETE FROM main.sqlite_sequence; INSERT INTO main.sqlite_sequence SELECT * FROM origin.sqlite_sequence');
    for (const mark of ['application_id', 'user_version'])
      db.exec(`PRAGMA main.${mark} = ${db.one<Record<string, number>>(`PRAGMA origin.${mark}`)[mark]}`);
    db.exec('COMMIT; DETACH origin');
    amend(db);
    db.exec('PRAGMA journal_mode = WAL');
  } finally {
    db.close();
  }
}

/** Nothing that is done in the copy is logged, and no link leads out of it. */
export function copySkeleton(home: Cluster, folder: string): void {
  const names = home.clusters.names();
  const silence = (db: Database): void => db.exec('UPDATE audit_switches SET cluster = 0, data = 0');
  const settle = (db: Database): void => {
    // A region that claimed rows could be due for a split, and have no key to split at.
    db.exec('UPDATE regions SET rowCount = 0, bytes = 0');
    const sql = `DELETE FROM links WHERE definition ->> '$.kind' = 'elasticsearch'
      OR definition ->> '$.target.cluster' NOT IN (SELECT value FROM json_each(@names))`;
    db.run(sql, { names: JSON.stringify(names) });
  };
  for (const name of names) {
    const { volumes } = home.other(name);
    const twinOf = ({ path }: Database): string => join(folder, relative(homeOf(volumes), path));
    copyStructure(volumes.catalog.db, twinOf(volumes.catalog.db), CATALOG_TABLES, silence);
    for (const { id } of volumes.catalog.list())
      volumes.ifAvailable(id, () =>
        volumes.inspect(id, ({ db }) => copyStructure(db, twinOf(db), VOLUME_TABLES, settle)),
      );
  }
}
