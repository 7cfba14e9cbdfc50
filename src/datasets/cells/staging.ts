import { type Bindings, statement } from '../../storage/sqlite/bindings.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { inTemporaryFolder } from '../documents/staging.ts';
import { type Bytes, END, successor, toBuffer } from './bytes.ts';
import { type Cell, type ColumnName, checkCell, sizeOfCell } from './cell.ts';
import { inColumns } from './rows.ts';

const BATCH_BYTES = 1 << 18;

let lastNumber = 0;

/** Cells on their way into a table. They wait in a temporary file, which takes no lock and survives no kill. */
export class CellStaging {
  count = 0;
  /** What the cells count for in sizes and quotas. */
  size = 0;
  hasCellTtl = false;
  /** Whether all cells have the same timestamp, so that no column has two versions. */
  hasOneTimestamp = true;
  /** The keys lie within these. */
  readonly range = { start: END, stop: '' };
  readonly families = new Set<Bytes>();
  private readonly name = `temp.staged_cells_${++lastNumber}`;
  private lastRow = '';
  private isSorted = true;
  private lastTimestamp: bigint | undefined;
  /** The last timestamp, negated. It is kept as text, since a BigInt is slow to print. */
  private age = '';
  /** The bytes of the batch's cells, and for each a JSON array of where its parts start, its age and its TTL. */
  private bytes = '';
  private layout: string[] = [];

  constructor(private readonly db: Database) {
    db.exec(`CREATE TABLE ${this.name} (id, family, qualifier, age, ttl, value)`);
  }

  add(cell: Cell): void {
    checkCell(cell);
    const { row, family, qualifier, timestamp, value, ttl } = cell;
    if (row !== this.lastRow) this.noteRow(row);
    if (timestamp !== this.lastTimestamp) this.noteTimestamp(timestamp);
    this.families.add(family);
    const lengths = `${row.length},${family.length},${qualifier.length},${value.length}`;
    this.layout.push(`[${this.bytes.length + 1},${lengths},${this.age},${ttl ?? null}]`);
    this.bytes += row + family + qualifier + value;
    this.hasCellTtl ||= ttl !== undefined;
    this.count++;
    this.size += sizeOfCell(cell);
    if (this.bytes.length >= BATCH_BYTES) this.flush();
  }

  /** Selects the cells by row. Of two with one key, the one that came later is selected later. */
  select(bindings: Bindings): string {
    const goesOn = bindings.unlessCancelled(this.db.options.checkCancelled, 'age');
    return `SELECT * FROM ${this.name} WHERE ${goesOn} ORDER BY ${this.isSorted ? '' : 'id, '}rowid`;
  }

  /** Selects some columns of the cells, in any order. */
  selectOnly(columns: string): string {
    return `SELECT ${columns} FROM ${this.name}`;
  }

  holds(column: ColumnName): boolean {
    const { sql, params } = statement((bindings) => `SELECT 1 FROM ${this.name} WHERE ${inColumns(column)(bindings)}`);
    return this.db.get(sql, params) !== undefined;
  }

  /** Has to follow the last `add`. */
  flush(): void {
    const { db } = this;
    db.options.checkCancelled?.();
    const params = { bytes: toBuffer(this.bytes), layout: `[${this.layout.join()}]` };
    this.bytes = '';
    this.layout = [];
    try {
      db.run(
        `INSERT INTO ${this.name} SELECT substr(@bytes, start, r), substr(@bytes, start + r, f),
          substr(@bytes, start + r + f, q), age, ttl, substr(@bytes, start + r + f + q, v)
        FROM (SELECT value->>0 AS start, value->>1 AS r, value->>2 AS f, value->>3 AS q, value->>4 AS v,
          value->>5 AS age, value->>6 AS ttl FROM jsonb_each(@layout) LIMIT -1 OFFSET 0)`,
        params,
      );
    } catch (error) {
      throw inTemporaryFolder(error);
    }
  }

  discard(): void {
    this.db.exec(`DROP TABLE IF EXISTS ${this.name}`);
  }

  private noteTimestamp(timestamp: bigint): void {
    this.hasOneTimestamp = this.count === 0;
    this.lastTimestamp = timestamp;
    this.age = String(-timestamp);
  }

  private noteRow(row: Bytes): void {
    const { range } = this;
    this.isSorted &&= row > this.lastRow;
    this.lastRow = row;
    if (row < range.start) range.start = row;
    if (row >= range.stop) range.stop = successor(row);
  }
}
