import type { EpochWrite } from '../../storage/sqlite/epochs.ts';
import { firstEpochs, storedTable, storedTableNames } from '../../storage/sqlite/stored-tables.ts';
import { indexRows, readIndexes } from '../documents/indexes/records.ts';
import { contentRows, readRecords } from './records.ts';

// Each table and each index has a SQLite table of its own, which has to follow its record when rows are moved
// without regard to their kind.

const OWNERS = [
  { prefix: 'documents_', records: 'tables', key: 'ino' },
  { prefix: 'cells_', records: 'tables', key: 'ino' },
  { prefix: 'index_', records: 'indexes', key: 'number' },
];

/** Drops the SQLite tables that neither the present nor any snapshot has a record of. */
export function dropUnownedTables({ db }: EpochWrite): void {
  // SQLite drops its newest table fastest, since no root page has to move into the gap.
  const names = storedTableNames(db).reverse();
  for (const { prefix, records, key } of OWNERS) {
    const owned = new Set(
      db.column<number>(`SELECT ${key} FROM main.${records} UNION SELECT ${key} FROM main.${records}_past`),
    );
    for (const name of names.filter((each) => each.startsWith(prefix))) {
      if (!owned.has(Number.parseInt(name.slice(prefix.length), 10)))
        db.exec(`DROP TABLE main.${name}_past; DROP TABLE main.${name}`);
    }
  }
}

/** Records that came from another volume name the epochs in which that one made their tables. */
export function adoptTables({ db, epoch }: EpochWrite): void {
  const known = firstEpochs(db);
  const correct = (records: string, key: string, number: number, { name }: { name: string }): void => {
    const { firstEpoch } = storedTable(db, name, 'main', known);
    db.run(`UPDATE main.${records} SET firstEpoch = @firstEpoch WHERE ${key} = @number AND epoch = @epoch`, {
      firstEpoch,
      number,
      epoch,
    });
  };
  for (const record of readRecords(db)) {
    correct('tables', 'ino', record.ino, contentRows(record));
    for (const index of readIndexes(db, record)) correct('indexes', 'number', index.number, indexRows(index));
  }
}
