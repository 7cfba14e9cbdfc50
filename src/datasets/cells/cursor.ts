import { allOfSql, type Bindings, statement } from '../../storage/sqlite/bindings.ts';
import { CHECKSUM, coveredSql, damagedRow, isIntact } from '../../storage/sqlite/checksums.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { type ByteRange, type Bytes, END, fromBuffer, successor, toBuffer } from './bytes.ts';
import { type Cell, type ColumnChoice, MAX_TIMESTAMP } from './cell.ts';
import { CELL_COLUMNS, type Scope, VERIFIED_VALUE } from './rows.ts';

// SQLite joins a page of cells into one value, since handing a value to JavaScript costs more than reading it.

type Position = Pick<Cell, 'row' | 'family' | 'qualifier' | 'timestamp'>;

/** From one cell's place up to, but not including, another's. */
export interface Stretch {
  readonly from: Position;
  readonly to: Position;
}

const PAGE_CELLS = { first: 32, most: 1024 };
const PAGE_BYTES = 1 << 17;
/** A longer value is read by itself, when its row is reached. */
const LONGEST_PAGED_VALUE = 4096;
const KEY = 'id, family, qualifier, age';
const PAGED_VALUE = `iif(octet_length(value) > ${LONGEST_PAGED_VALUE}, '', value)`;
/** A cell's checksum and lengths, and then `id,family,qualifier,age,ttl,value`. */
const PACKED_CELL = `concat(${CHECKSUM}, ' ', octet_length(id), ' ', octet_length(family), ' ', octet_length(qualifier), ' ',
  octet_length(value), ' ', ${coveredSql(CELL_COLUMNS, (column) => (column === 'value' ? PAGED_VALUE : column))})`;

function startOf(row: Bytes, family = '', qualifier = ''): Position {
  return { row, family, qualifier, timestamp: MAX_TIMESTAMP };
}

export function stretchOfRows({ start, stop }: ByteRange): Stretch {
  return { from: startOf(start), to: startOf(stop) };
}

export function stretchInRow(row: Bytes, { family, qualifier }: ColumnChoice): Stretch {
  const to = qualifier === undefined ? startOf(row, successor(family)) : startOf(row, family, successor(qualifier));
  return { from: startOf(row, family, qualifier), to };
}

function keySql(bindings: Bindings, operator: string, { row, family, qualifier, timestamp }: Position): string {
  const parts = [toBuffer(row), toBuffer(family), toBuffer(qualifier), -timestamp];
  return `(${KEY}) ${operator} (${parts.map((part) => bindings.bind(part)).join(', ')})`;
}

function unpack(path: string, packed: Buffer, withoutValue: Set<Cell>): Cell[] {
  const page = fromBuffer(packed);
  const { buffer, byteOffset } = packed;
  const cells: Cell[] = [];
  let at = 0;
  const number = (): number => {
    let value = 0;
    for (let code = page.charCodeAt(at++); code > 32; code = page.charCodeAt(at++)) value = value * 10 + (code - 48);
    return value;
  };
  const field = (length = page.indexOf(',', at) - at): Bytes => {
    at += length + 1;
    return page.slice(at - length - 1, at - 1);
  };
  let lastAge: string | undefined;
  let timestamp = 0n;
  while (at < page.length) {
    const checksum = number();
    const rowLength = number();
    const familyLength = number();
    const qualifierLength = number();
    const valueLength = number();
    const start = at;
    const row = field(rowLength);
    const family = field(familyLength);
    const qualifier = field(qualifierLength);
    const age = field();
    const ttl = field();
    const isPaged = valueLength <= LONGEST_PAGED_VALUE;
    const value = isPaged ? page.slice(at, at + valueLength) : '';
    at += value.length;
    const isWhole = start < at && at <= page.length;
    if (!isWhole || (isPaged && !isIntact(new Uint8Array(buffer, byteOffset + start, at - start), checksum)))
      throw damagedRow(path, [toBuffer(row)]);
    if (age !== lastAge) {
      if (!/^-?\d+$/.test(age)) throw damagedRow(path, [toBuffer(row)]);
      timestamp = -BigInt(age);
      lastAge = age;
    }
    const cell = { row, family, qualifier, timestamp, value, ttl: ttl === '' ? undefined : Number(ttl) };
    if (!isPaged) withoutValue.add(cell);
    cells.push(cell);
  }
  return cells;
}

/** Reads the stored cells of a stretch, a row at a time. The caller keeps the file in one state meanwhile. */
export class RowCursor {
  private page: Cell[] = [];
  private at = 0;
  private pageCells = PAGE_CELLS.first;
  private readonly withoutValue = new Set<Cell>();
  /** What lies beyond the page. */
  private unread: Stretch | undefined;

  constructor(
    private readonly db: Database,
    private readonly table: string,
    stretch: Stretch,
    private readonly isReversed = false,
    private readonly only?: Scope,
  ) {
    this.unread = stretch;
  }

  /** The cells of the next row, in the table's order; none at the end. */
  next(): Cell[] {
    const cells: Cell[] = [];
    for (let cell = this.peek(); cell && cell.row === (cells[0] ?? cell).row; cell = this.peek()) {
      cells.push(this.withoutValue.size > 0 && this.withoutValue.has(cell) ? this.withValue(cell) : cell);
      this.at++;
    }
    return this.isReversed ? cells.reverse() : cells;
  }

  /** Passes over the rows below `bound`; in reverse, those from it up. */
  skipTo(bound: Bytes): void {
    const { page, unread, isReversed } = this;
    const isPassed = ({ row }: Position): boolean => row < bound !== isReversed;
    for (let cell = page[this.at]; cell && isPassed(cell); cell = page[this.at]) this.at++;
    if (this.at < page.length || !unread || !isPassed(isReversed ? unread.to : unread.from)) return;
    this.unread = { ...unread, [isReversed ? 'to' : 'from']: startOf(bound) };
    this.pageCells = PAGE_CELLS.first;
  }

  private peek(): Cell | undefined {
    if (this.at === this.page.length && this.unread) this.readPage(this.unread);
    return this.page[this.at];
  }

  private readPage({ from, to }: Stretch): void {
    const { db, pageCells, isReversed, only } = this;
    db.options.checkCancelled?.();
    this.unread = undefined;
    if (from.row === END) return;
    const { sql, params } = statement((bindings) => {
      const where = allOfSql([
        keySql(bindings, '>=', from),
        to.row !== END && keySql(bindings, '<', to),
        only && bindings.unlessCancelled(db.options.checkCancelled, 'age'),
        only?.(bindings),
      ]);
      const order = isReversed ? 'id DESC, family DESC, qualifier DESC, age DESC' : KEY;
      return `SELECT CAST(group_concat(cell, '') AS BLOB) AS page FROM
        (SELECT ${KEY}, ${PACKED_CELL} AS cell FROM ${this.table} WHERE ${where} ORDER BY ${order} LIMIT ${pageCells})`;
    });
    const { page } = db.one<{ page: Buffer | null }>(sql, params);
    this.withoutValue.clear();
    this.page = page ? unpack(db.path, page, this.withoutValue) : [];
    this.at = 0;
    const last = this.page[pageCells - 1];
    if (!page || !last) return;
    this.unread = isReversed ? { from, to: last } : { from: { ...last, timestamp: last.timestamp - 1n }, to };
    const wanted = page.length > PAGE_BYTES ? pageCells / 2 : pageCells * 2;
    this.pageCells = Math.max(PAGE_CELLS.first, Math.min(PAGE_CELLS.most, wanted));
  }

  private withValue(cell: Cell): Cell {
    const { sql, params } = statement(
      (bindings) => `SELECT ${VERIFIED_VALUE} AS value FROM ${this.table} WHERE ${keySql(bindings, '=', cell)}`,
    );
    return { ...cell, value: fromBuffer(this.db.one<{ value: Buffer }>(sql, params).value) };
  }
}
