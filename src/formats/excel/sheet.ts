import type { Cell, Row, RowFault } from '../rows.ts';
import { type Attributes, damaged, type XmlHandler } from './archive.ts';
import { RichText, type SharedStrings } from './strings.ts';
import { GENERAL, type Style, styledNumber } from './styles.ts';

export const MAX_COLUMNS = 16_384;

export interface SheetContext {
  readonly strings: SharedStrings;
  readonly styles: readonly Style[];
  readonly countsFrom1904: boolean;
}

/** From 0, for a reference such as AB12. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 0x41; at++) column = column * 26 + (reference.charCodeAt(at) & 0x1f);
  return column - 1;
}

/** Gathers the rows of a worksheet as its XML goes by. */
export class SheetHandler implements XmlHandler {
  readonly rows: Row[] = [];
  /** The first range of merged cells that spans rows. It is known only after the last row. */
  mergedRange: string | undefined;
  private readonly content = new RichText();
  private line = 0;
  private column = -1;
  private cells: Cell[] = [];
  private fault: RowFault | undefined;
  private cell: Attributes = {};
  private hasFormula = false;

  constructor(private readonly context: SheetContext) {}

  open(element: string, attributes: Attributes): void {
    if (element === 'c') {
      this.cell = attributes;
      this.hasFormula = false;
      this.column = attributes.r ? columnOf(attributes.r) : this.column + 1;
      if (this.column < 0 || this.column >= MAX_COLUMNS) throw damaged(`row ${this.line} has a cell out of range`);
    } else if (element === 'row') {
      this.line = Number(attributes.r) || this.line + 1;
      [this.cells, this.column, this.fault] = [[], -1, undefined];
    } else if (element === 'f') this.hasFormula = true;
    else if (element === 'mergeCell') {
      const [top, bottom] = attributes.ref?.match(/\d+/g) ?? [];
      if (top !== bottom) this.mergedRange ??= attributes.ref;
    }
    this.content.open(element);
  }

  text(text: string): void {
    this.content.text(text);
  }

  close(element: string): void {
    this.content.close(element);
    if (element === 'c') this.addCell(this.content.take());
    if (element !== 'row' || (this.cells.length === 0 && !this.fault)) return;
    this.rows.push({ line: this.line, cells: this.cells, ...(this.fault && { fault: this.fault }) });
  }

  private addCell(content: string): void {
    if (content === '' && this.hasFormula && this.cell.t !== 'str') {
      this.fault ??= {
        message: `the formula in ${this.cell.r ?? `column ${this.column + 1}`} has never been calculated`,
        hint: 'open the workbook in a spreadsheet program, and save it',
      };
    }
    const value = content === '' ? '' : this.valueOf(content);
    if (value === '') return;
    while (this.cells.length < this.column) this.cells.push('');
    this.cells[this.column] = value;
  }

  private valueOf(content: string): Cell {
    const { strings, styles, countsFrom1904 } = this.context;
    const { t: type = 'n', s: styleNumber = '0' } = this.cell;
    const style = styles[Number(styleNumber)] ?? GENERAL;
    if (type === 'n') return styledNumber(content, style, countsFrom1904);
    if (type === 'b') return content === '1' || content === 'true';
    if (type === 'd') return style.shows === 'date' ? content.replace(/T00:00:00(\.0+)?Z?$/, '') : content;
    const text = (type === 's' ? strings.at(Number(content)) : content).trim();
    return style.shows === 'text' && text !== '' ? { type: 'text', value: text } : text;
  }
}
