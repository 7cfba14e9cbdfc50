// Index maintenance: removes and adds the index rows of the documents that a write changes.
import { once } from '../../../base/lazy.ts';
import { type FieldPath, formatFieldPath, startsWithPath } from '../../../ojai/field-path.ts';
import { type Statement, statement } from '../../../storage/sqlite/bindings.ts';
import type { Database, Params } from '../../../storage/sqlite/database.ts';
import type { VolumeWrite } from '../../../storage/volumes/volume.ts';
import { documentRows, type Size, type TableRecord } from '../../table/records.ts';
import { pathsOf } from './definition.ts';
import { entriesSql, keyLength } from './entries-sql.ts';
import { type IndexRecord, indexRows, keyColumns, saveIndex } from './records.ts';

/** Selects some documents by a condition on the column `id`. */
export interface Chosen {
  readonly where: string;
  readonly params?: Params;
}

function bytesSql({ fields }: IndexRecord): string {
  return `${fields.map((_, n) => keyLength(`k${n}`)).join(' + ')} + length(id) + coalesce(length(cover), 0)`;
}

/** SQL for the `rowCount` and the `bytes` of some rows of an index. */
export function sizeColumns(index: IndexRecord): string {
  return `count(*) AS rowCount, coalesce(sum(${bytesSql(index)}), 0) AS bytes`;
}

const MAX_COMPILED = 200;

/** The SQL of an index's entries takes longer to generate than to run for one document, so it is kept between writes. */
const compiledEntries = new WeakMap<Database, Map<string, Statement>>();

/** Keeps one index in step with its table, within a write. An index's rows are always those of `entriesSql`. */
export class IndexUpkeep {
  private size: Size;
  private readonly rows;
  /** All that the SQL of the entries depends on, apart from the choice of documents. */
  private readonly signature = once(() => {
    const { table, index } = this;
    return JSON.stringify([
      table.ino,
      table.definition.attributes.insertionorder,
      pathsOf(index).map(formatFieldPath),
      index.fields,
      index.partitions,
    ]);
  });

  constructor(
    private readonly write: VolumeWrite,
    private readonly table: TableRecord,
    private readonly index: IndexRecord,
  ) {
    this.size = index;
    this.rows = indexRows(index);
  }

  /**
   * Whether a change at these paths can affect the index. Only top-level fields are compared, since a change at any
   * depth can replace its top-level field.
   */
  dependsOn(paths: readonly FieldPath[]): boolean {
    return pathsOf(this.index).some((own) => paths.some((path) => startsWithPath(own, path.slice(0, 1))));
  }

  /** Removes the documents' index rows. This must be called before the documents are changed or deleted. */
  remove(chosen: Chosen): void {
    if (this.size.rowCount === 0) return;
    const { sql, params } = this.entriesOf(chosen);
    const key = keyColumns(this.index).join(', ');
    const where = `(${key}) IN (SELECT ${key} FROM (${sql}))`;
    this.grow(-1, this.rows.removeMeasuring(this.write, where, params, bytesSql(this.index)));
  }

  /** Adds the documents' index rows. This must be called after the documents are written. */
  add(chosen: Chosen): void {
    const { sql, params } = this.entriesOf(chosen);
    const { fields, partitions } = this.index;
    // Rows go in several times faster when they come nearly in order.
    const order = fields.map(({ descending }, n) => `k${n}${descending ? ' DESC' : ''}`);
    const select = `${sql} ORDER BY ${[...(partitions ? ['part'] : []), ...order].join(', ')}`;
    if (this.size.rowCount > 0) {
      this.grow(1, this.rows.addMeasuring(this.write, select, params, bytesSql(this.index)));
      return;
    }
    // An index that was empty is quicker to measure as a whole.
    this.rows.addAll(this.write, select, params);
    this.grow(1, this.write.db.one(`SELECT ${sizeColumns(this.index)} FROM ${this.rows.name}`));
  }

  save(): void {
    const { index, size } = this;
    if (size.rowCount !== index.rowCount || size.bytes !== index.bytes) saveIndex(this.write, { ...index, ...size });
  }

  private entriesOf({ where, params }: Chosen): Statement {
    const { table, index, write } = this;
    const known = compiledEntries.get(write.db) ?? new Map<string, Statement>();
    if (known.size >= MAX_COMPILED) known.clear();
    const name = this.signature() + where;
    const compiled =
      known.get(name) ??
      statement((bindings) => {
        const goesOn = bindings.unlessCancelled(write.db.options.checkCancelled);
        const documents = `(SELECT id, doc FROM ${documentRows(table).name} WHERE ${where} AND ${goesOn})`;
        return entriesSql(bindings, index, table.definition.attributes.insertionorder, documents);
      });
    compiledEntries.set(write.db, known.set(name, compiled));
    return { sql: compiled.sql, params: { ...compiled.params, ...params } };
  }

  private grow(sign: 1 | -1, { rowCount, bytes }: Size): void {
    this.write.charge(sign * bytes);
    this.size = { rowCount: this.size.rowCount + sign * rowCount, bytes: this.size.bytes + sign * bytes };
  }
}
