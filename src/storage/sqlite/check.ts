import { plural } from '../../base/text.ts';
import { statement } from './bindings.ts';
import { hasChecksums, isIntactSql } from './checksums.ts';
import type { Database } from './database.ts';
import { currentEpochs } from './epochs.ts';
import { storedTableNames, storedTables } from './stored-tables.ts';

/** What SQLite finds wrong with the pages and the b-trees of a file. */
export function* checkPages(db: Database): Generator<Finding> {
  for (const report of db.column<string>('PRAGMA main.integrity_check(20)')) {
    const lines = report.split('\n').filter((line) => line !== 'ok' && !line.startsWith('***'));
    yield* lines.map((line) => ({ problem: `SQLite reports: ${line}` }));
  }
}

/** Each row is from an epoch that has begun, and each old version is kept for a held one. */
export function* checkEpochs(db: Database): Generator<Finding> {
  const { epoch } = currentEpochs(db);
  const count = (rows: string): number =>
    db.one<{ count: number }>(`SELECT count(*) AS count FROM ${rows}`, { epoch }).count;
  for (const name of storedTableNames(db)) {
    db.options.checkCancelled?.();
    const misdated =
      count(`${name} WHERE epoch > @epoch`) + count(`${name}_past WHERE ended > @epoch OR ended <= epoch`);
    if (misdated > 0) yield { problem: `${name} has ${plural(misdated, 'row')} with an impossible epoch` };
    const unseen = count(`${name}_past AS old
      WHERE NOT EXISTS (SELECT 1 FROM held_epochs AS held WHERE held.epoch >= old.epoch AND held.epoch < old.ended)`);
    if (unseen > 0) yield { problem: `${name} keeps ${plural(unseen, 'old row')} that no snapshot can see` };
  }
}

/** Each document, cell and message matches its checksum, in the present and in what snapshots hold. */
export function* checkRows(db: Database): Generator<Finding> {
  for (const table of storedTables(db).filter(hasChecksums)) {
    for (const name of [table.name, `${table.name}_past`]) {
      const { sql, params } = statement(
        (bindings) => `SELECT count(*) AS count FROM ${name}
          WHERE ${bindings.unlessCancelled(db.options.checkCancelled)} AND NOT ${isIntactSql(table)}`,
      );
      const { count } = db.one<{ count: number }>(sql, params);
      if (count === 0) continue;
      const ino = /_(\d+)$/.exec(table.name)?.[1];
      const where = name === table.name ? '' : ' that only snapshots hold';
      const problem = `the checksum does not match for ${plural(count, ino ? 'row' : 'message')}${where}`;
      yield ino ? { ino: Number(ino), problem } : { problem };
    }
  }
}

/** Something that a check of the store has found. */
export interface Finding {
  readonly problem: string;
  /** The inode that it is about, if any. */
  readonly ino?: number;
  /** Worth knowing, but nothing is lost or wrong. */
  readonly isHarmless?: boolean;
}
