import type { Cell } from '../rows.ts';
import { type Archive, damaged } from './archive.ts';
import { addFault, columnOf, type SheetRow } from './sheet.ts';

/** Which rows get the value of cells that are merged across rows. */
export type MergeRule = 'repeat' | 'first';

/** Only the first column of a range matters, since the others belong to other fields. */
interface Range {
  readonly reference: string;
  readonly column: number;
  readonly bottom: number;
}

const MERGED = /<(?:\w+:)?mergeCell\s[^>]*?ref=["'](([A-Z]+)(\d+):[A-Z]+(\d+))["']/g;
const LONGEST_ELEMENT = 200;

/** A sheet lists its ranges after its last row. A search of its text finds them much faster than a second parse. */
async function rangesIn(archive: Archive, part: string): Promise<Map<number, Range[]>> {
  const byTop = new Map<number, Range[]>();
  let text = '';
  try {
    for await (const chunk of archive.read(part)) {
      text = text.slice(-LONGEST_ELEMENT) + chunk.toString('latin1');
      if (!text.includes('mergeCell')) continue;
      for (const [, reference = '', letters = '', first, last] of text.matchAll(MERGED)) {
        const [top, bottom] = [Number(first), Number(last)];
        const ranges = byTop.get(top) ?? [];
        if (bottom > top) ranges.push({ reference, column: columnOf(letters), bottom });
        byTop.set(top, ranges);
      }
    }
  } catch (error) {
    throw damaged(error);
  }
  return byTop;
}

/** Gives the value of merged cells, which a sheet stores once, to each row that shows it. */
export class Merges {
  /** By column. */
  private readonly open = new Map<number, Range & { readonly value: Cell }>();

  private constructor(
    private readonly byTop: ReadonlyMap<number, readonly Range[]>,
    private readonly hint: string | undefined,
  ) {}

  /** A merged number can be a label or a sum that must count once. With a `hint` on how to settle that, it is refused. */
  static async of(archive: Archive, part: string, hint: string | undefined): Promise<Merges> {
    return new Merges(await rangesIn(archive, part), hint);
  }

  /** Rows have to come in order. */
  fill(row: SheetRow): void {
    const { line, cells } = row;
    for (const [column, { reference, bottom, value }] of this.open) {
      if (bottom < line) this.open.delete(column);
      else if (typeof value === 'number' && this.hint) {
        const message = `the number in the merged cells ${reference} can belong to each of their rows, or to one`;
        addFault(row, column, { message, hint: this.hint });
      } else {
        while (cells.length < column) cells.push('');
        cells[column] = value;
      }
    }
    for (const range of this.byTop.get(line) ?? []) {
      const value = cells[range.column] ?? '';
      if (value !== '') this.open.set(range.column, { ...range, value });
    }
  }
}
