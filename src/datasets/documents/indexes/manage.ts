// Lists, adds and removes the secondary indexes of a JSON table.
import { Errno, invalid, MaprError } from '../../../base/errors.ts';
import { didYouMean } from '../../../base/suggest.ts';
import { quote, quoteForShell } from '../../../base/text.ts';
import type { VolumeWrite } from '../../../storage/volumes/volume.ts';
import type { Size, TableRecord } from '../../table/records.ts';
import type { Table } from '../../table/table.ts';
import type { IndexDefinition } from './definition.ts';
import { addIndexRecord, type IndexRecord, indexRows, readIndexes, removeIndexRecord } from './records.ts';
import { checkDefinition } from './rules.ts';
import { IndexUpkeep, sizeColumns } from './upkeep.ts';

const MAX_INDEXES = 32;

function requireJson({ path }: Table, record: TableRecord): TableRecord {
  if (record.definition.type === 'json') return record;
  throw invalid('it is a binary table, and only JSON tables have indexes', 'create it with -tabletype json').within(
    path,
  );
}

export function listIndexes(table: Table): IndexRecord[] {
  return readIndexes(table.volume.db, requireJson(table, table.read()));
}

export function requireIndex({ path }: Table, indexes: readonly IndexRecord[], name: string): IndexRecord {
  const index = indexes.find((each) => each.name === name);
  if (index) return index;
  const names = indexes.map((each) => each.name);
  throw new MaprError(Errno.notFound, `No such index: ${quote(name)}`, {
    place: path,
    hint: didYouMean(name, names, `"table index list -path ${quoteForShell(path)}" shows them`),
  });
}

function changeIndexes<T>(
  table: Table,
  change: (write: VolumeWrite, record: TableRecord, indexes: IndexRecord[]) => T,
): T {
  return table.change('DB_TABLEMODIFY', (write, record) => {
    table.volume.requireRead(table.caller, table.path);
    table.require(requireJson(table, record), 'indexperm');
    return change(write, record, readIndexes(write.db, record));
  });
}

/** Builds the index in one transaction, so that no query can see it half built. */
export function addIndex(table: Table, definition: IndexDefinition): IndexRecord {
  return changeIndexes(table, (write, record, indexes) => {
    checkDefinition(definition, record.definition.families);
    if (indexes.some(({ name }) => name === definition.name)) {
      throw new MaprError(Errno.exists, `Index ${quote(definition.name)} already exists`, {
        place: table.path,
        hint: 'choose another name, or remove that index first',
      });
    }
    if (indexes.length >= MAX_INDEXES) {
      throw invalid(`a table has at most ${MAX_INDEXES} indexes`, 'remove one first').within(table.path);
    }
    const index = addIndexRecord(write, record, definition);
    const upkeep = new IndexUpkeep(write, record, index);
    write.db.favour('scans');
    upkeep.add({ where: 'true' });
    upkeep.save();
    return index;
  });
}

export function dropIndex(write: VolumeWrite, index: IndexRecord): void {
  removeIndexRecord(write, index);
  write.charge(-index.bytes);
}

export function removeIndex(table: Table, name: string): void {
  changeIndexes(table, (write, _, indexes) => dropIndex(write, requireIndex(table, indexes, name)));
}

export function countErrorRows({ volume }: Table, index: IndexRecord): number {
  return volume.db.one<{ count: number }>(`SELECT count(*) AS count FROM ${indexRows(index).name} WHERE part < 0`)
    .count;
}

/** Measures each partition of an index. Error rows are counted with the first partition. */
export function partitionSizes({ volume }: Table, index: IndexRecord): Size[] {
  const sizeOf = (where: string, partition: number): Size =>
    volume.db.one(`SELECT ${sizeColumns(index)} FROM ${indexRows(index).name} WHERE ${where}`, { partition });
  return Array.from({ length: index.partitions || 1 }, (_, n) =>
    sizeOf(n === 0 ? 'part <= @partition' : 'part = @partition', n),
  );
}
