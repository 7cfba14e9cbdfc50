// Reads the rows of a damaged SQLite file straight from its pages, since SQLite stops at the first bad page and has no
// way to go on behind it. The file must have no log, and no connection may have it open.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { once } from '../../base/lazy.ts';
import type { SqlValue } from './connection.ts';

export interface RawRow {
  /** Null in an index, and in a table without rowids. */
  readonly rowid: bigint | null;
  readonly values: SqlValue[];
}

/** `gap` stands where rows are unreadable. The rows that follow `disorder` may be out of order. */
export type Found = RawRow | 'gap' | 'disorder';

const FILE_HEADER_BYTES = 100;
const PAGE_TYPES = { indexInterior: 2, tableInterior: 5, indexLeaf: 10, tableLeaf: 13 };
/** An entry of a pointer map is a type and a parent. This type is that of a b-tree page which is no root. */
const MAP = { entryBytes: 5, childType: 5 };
/** SQLite leaves out the page at this offset. */
const LOCK_OFFSET = 2 ** 30;
const INTEGER_BYTES = [0, 1, 2, 3, 4, 6];

/** Reads bytes in sequence. Like a Buffer, it throws a RangeError at their end. */
class Cursor {
  constructor(
    private readonly bytes: Buffer,
    public at = 0,
  ) {}

  take(length: number): Buffer {
    if (length < 0 || this.at + length > this.bytes.length) throw new RangeError('past the end');
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  varint(): number {
    let value = 0;
    for (let byte = 0x80; byte >= 0x80; value = value * 128 + (byte & 0x7f)) byte = this.bytes.readUInt8(this.at++);
    return value;
  }

  /** Row ids can pass 2^53, as those of links do. */
  rowid(): bigint {
    let value = 0n;
    for (let count = 0; count < 8; count++) {
      const byte = this.bytes.readUInt8(this.at++);
      value = (value << 7n) | BigInt(byte & 0x7f);
      if (byte < 0x80) return value;
    }
    return BigInt.asIntN(64, (value << 8n) | BigInt(this.bytes.readUInt8(this.at++)));
  }
}

function readValue(body: Cursor, type: number): SqlValue {
  if (type === 0) return null;
  const width = INTEGER_BYTES[type];
  if (width) return BigInt(body.take(width).readIntBE(0, width));
  if (type === 6) return body.take(8).readBigInt64BE();
  if (type === 7) return body.take(8).readDoubleBE();
  if (type <= 9) return BigInt(type - 8);
  const bytes = body.take(Math.floor((type - 12) / 2));
  return type % 2 === 0 ? bytes : bytes.toString();
}

function readRecord(payload: Buffer): SqlValue[] {
  const header = new Cursor(payload);
  const headerBytes = header.varint();
  const body = new Cursor(payload, headerBytes);
  const values: SqlValue[] = [];
  while (header.at < headerBytes) values.push(readValue(body, header.varint()));
  if (body.at !== payload.length) throw new RangeError('the values do not fill the record');
  return values;
}

function unlessTorn<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

export class PageReader {
  private readonly descriptor: number;
  private readonly pageCount: number;
  /** The children of each page, by the pointer maps, which know them even when the page itself is lost. */
  private readonly children = once(() => this.readPointerMaps());

  constructor(
    path: string,
    private readonly pageBytes: number,
  ) {
    this.descriptor = openSync(path, 'r');
    this.pageCount = Math.floor(fstatSync(this.descriptor).size / pageBytes);
  }

  get userVersion(): number | undefined {
    return unlessTorn(() => this.page(1).readUInt32BE(60));
  }

  close(): void {
    closeSync(this.descriptor);
  }

  /** Streams the rows of the b-tree below a page, in the order of its key. */
  *rows(number: number, seen = new Set<number>()): Generator<Found> {
    if (seen.has(number)) return yield 'gap';
    seen.add(number);
    const node = unlessTorn(() => this.node(number));
    const mapped = this.children().get(number) ?? new Set<number>();
    const listed = new Set(node?.children);
    const unlisted = [...mapped].filter((child) => !listed.has(child));
    // A damaged pointer can lead into another table, whose rows would pass their checksums.
    const isMisled = !node || (unlisted.length > 0 && (listed.size === 0 || node.children.some((n) => !mapped.has(n))));
    for (let at = 0; node && at <= node.cells.length; at++) {
      const [child, cell] = [node.children[at], node.cells[at]];
      if (child !== undefined && (!isMisled || mapped.has(child))) yield* this.rows(child, seen);
      if (cell !== undefined && node.type !== PAGE_TYPES.tableInterior)
        yield unlessTorn(() => this.row(node.page, node.type, cell)) ?? 'gap';
    }
    if (!isMisled) return;
    if (unlisted.length > 0) yield 'disorder';
    yield 'gap';
    for (const child of unlisted) yield* this.rows(child, seen);
  }

  private page(number: number): Buffer {
    if (number < 1 || number > this.pageCount) throw new RangeError('no such page');
    const page = Buffer.allocUnsafe(this.pageBytes);
    readSync(this.descriptor, page, 0, page.length, (number - 1) * this.pageBytes);
    return page;
  }

  private node(number: number): { page: Buffer; type: number; cells: number[]; children: number[] } {
    const page = this.page(number);
    const start = number === 1 ? FILE_HEADER_BYTES : 0;
    const type = page.readUInt8(start);
    if (!Object.values(PAGE_TYPES).includes(type)) throw new RangeError('no b-tree page');
    const isLeaf = type >= PAGE_TYPES.indexLeaf;
    const cells = Array.from({ length: page.readUInt16BE(start + 3) }, (_, n) =>
      page.readUInt16BE(start + (isLeaf ? 8 : 12) + 2 * n),
    );
    return { page, type, cells, children: isLeaf ? [] : [...cells, start + 8].map((at) => page.readUInt32BE(at)) };
  }

  private row(page: Buffer, type: number, at: number): RawRow {
    const cell = new Cursor(page, type === PAGE_TYPES.indexInterior ? at + 4 : at);
    const total = cell.varint();
    if (total > this.pageCount * this.pageBytes) throw new RangeError('longer than the file');
    const rowid = type === PAGE_TYPES.tableLeaf ? cell.rowid() : null;
    // These are the file format's rules for how much of a row stays on its page.
    const share = (parts: number): number => Math.floor(((this.pageBytes - 12) * parts) / 255) - 23;
    const [least, most, perPage] = [share(32), rowid === null ? share(64) : this.pageBytes - 35, this.pageBytes - 4];
    const filling = least + ((total - least) % perPage);
    const local = total <= most ? total : filling <= most ? filling : least;
    const pieces = [cell.take(local)];
    for (let [left, link] = [total - local, cell]; left > 0; left -= perPage) {
      const overflow = this.page(link.take(4).readUInt32BE());
      pieces.push(overflow.subarray(4, 4 + left));
      link = new Cursor(overflow);
    }
    return { rowid, values: readRecord(Buffer.concat(pieces)) };
  }

  private readPointerMaps(): Map<number, Set<number>> {
    const children = new Map<number, Set<number>>();
    const entries = Math.floor(this.pageBytes / MAP.entryBytes);
    for (let first = 2; first < this.pageCount; first += entries + 1) {
      const number = first === LOCK_OFFSET / this.pageBytes + 1 ? first + 1 : first;
      const map = this.page(number);
      for (let n = 0; n < entries && number + 1 + n <= this.pageCount; n++) {
        if (map[n * MAP.entryBytes] !== MAP.childType) continue;
        const parent = map.readUInt32BE(n * MAP.entryBytes + 1);
        children.set(parent, (children.get(parent) ?? new Set<number>()).add(number + 1 + n));
      }
    }
    return children;
  }
}
