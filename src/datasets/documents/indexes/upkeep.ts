// Index maintenance: removes and adds the index rows of the documents that a write changes.
import { type FieldPath, startsWithPath } from '../../../ojai/field-path.ts';
import { type Statement, statement } from '../../../storage/sqlite/bindings.ts';
import type { Params } from '../../../storage/sqlite/database.ts';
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

/** SQL for the `rowCount` and the `bytes` of some rows of an index. */
export function sizeColumns({ fields }: IndexRecord): string {
  const keys = fields.map((_, n) => keyLength(`k${n}`)).join(' + ');
  return `count(*) AS rowCount, coalesce(sum(${keys} + length(id) + coalesce(length(cover), 0)), 0) AS bytes`;
}

/** Keeps one index in step with its table, within a write. An index's rows are always those of `entriesSql`. */
export class IndexUpkeep {
  private size: Size;
  private readonly rows;
  private readonly entries = new Map<string, Statement>();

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
    const where = this.matching(sql);
    this.grow(-1, where, params);
    this.rows.remove(this.write, where, params);
  }

  /** Adds the documents' index rows. This must be called after the documents are written. */
  add(chosen: Chosen): void {
    const { sql, params } = this.entriesOf(chosen);
    const { fields, partitions } = this.index;
    // Rows go in several times faster when they come nearly in order.
    const order = fields.map(({ descending }, n) => `k${n}${descending ? ' DESC' : ''}`);
    const select = `${sql} ORDER BY ${[...(partitions ? ['part'] : []), ...order].join(', ')}`;
    this.rows.putAll(this.write, select, 'false', params);
    if (this.size.rowCount === 0) this.grow(1, 'true', {});
    else this.grow(1, this.matching(sql), params);
  }

  save(): void {
    const { index, size } = this;
    if (size.rowCount !== index.rowCount || size.bytes !== index.bytes) saveIndex(this.write, { ...index, ...size });
  }

  private entriesOf({ where, params }: Chosen): Statement {
    const { table, index, write } = this;
    const compiled =
      this.entries.get(where) ??
      statement((bindings) => {
        const goesOn = bindings.unlessCancelled(write.db.options.checkCancelled);
        const documents = `(SELECT id, doc FROM ${documentRows(table).name} WHERE ${where} AND ${goesOn})`;
        return entriesSql(bindings, index, table.definition.attributes.insertionorder, documents);
      });
    this.entries.set(where, compiled);
    return { sql: compiled.sql, params: { ...compiled.params, ...params } };
  }

  private matching(entries: string): string {
    const key = keyColumns(this.index).join(', ');
    return `(${key}) IN (SELECT ${key} FROM (${entries}))`;
  }

  private grow(sign: 1 | -1, where: string, params: Params): void {
    const { rowCount, bytes } = this.write.db.one<Size>(
      `SELECT ${sizeColumns(this.index)} FROM ${this.rows.name} WHERE ${where}`,
      params,
    );
    this.write.charge(sign * bytes);
    this.size = { rowCount: this.size.rowCount + sign * rowCount, bytes: this.size.bytes + sign * bytes };
  }
}
