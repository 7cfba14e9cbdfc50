import type { Cell, Row, RowFault } from '../rows.ts';
import { type Attributes, damaged, isSet, type XmlHandler } from './archive.ts';
import { RichText, type SharedStrings } from './strings.ts';
import { GENERAL, type Style, styledNumber } from './styles.ts';

export const MAX_COLUMNS = 16_384;

export interface SheetContext {
  readonly strings: SharedStrings;
  readonly styles: readonly Style[];
  readonly countsFrom1904: boolean;
  /** The workbook asks to be calculated on opening. Libraries that write such files give every formula the result 0. */
  readonly awaitsCalculation: boolean;
}

export interface SheetRow extends Row {
  readonly cells: Cell[];
  /** The first of `faults`. */
  fault?: RowFault;
  /** Why a cell has no value that can be trusted, by column. */
  faults?: Map<number, RowFault>;
}

export function addFault(row: SheetRow, column: number, fault: RowFault): void {
  row.fault ??= fault;
  row.faults = (row.faults ?? new Map<number, RowFault>()).set(column, fault);
}

/** From 0, for a reference such as AB12. */
export function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 0x41; at++) column = column * 26 + (reference.charCodeAt(at) & 0x1f);
  return column - 1;
}

/** Gathers the rows of a worksheet as its XML goes by. */
export class SheetHandler implements XmlHandler {
  readonly rows: SheetRow[] = [];
  private readonly value = new RichText('v');
  private readonly inline = new RichText();
  private row: SheetRow = { line: 0, cells: [] };
  private column = -1;
  private cell: Attributes = {};
  private hasFormula = false;
  private hasResult = false;

  constructor(private readonly context: SheetContext) {}

  open(element: string, attributes: Attributes): void {
    if (element === 'c') {
      this.cell = attributes;
      this.hasFormula = false;
      this.hasResult = false;
      this.column = attributes.r ? columnOf(attributes.r) : this.column + 1;
      if (this.column < 0 || this.column >= MAX_COLUMNS) throw damaged(`row ${this.row.line} has a cell out of range`);
    } else if (element === 'row') {
      this.row = { line: Number(attributes.r) || this.row.line + 1, cells: [] };
      this.column = -1;
    } else if (element === 'f') this.hasFormula = true;
    else if (element === 'v' || element === 'is') this.hasResult = true;
    this.value.open(element);
    this.inline.open(element);
  }

  text(text: string): void {
    this.value.text(text);
    this.inline.text(text);
  }

  close(element: string): void {
    const { row } = this;
    this.value.close(element);
    this.inline.close(element);
    if (element === 'c') this.addCell(this.value.take(), this.inline.take());
    if (element === 'row' && (row.cells.length > 0 || row.fault)) this.rows.push(row);
  }

  private addCell(stored: string, inline: string): void {
    const { row, cell, column } = this;
    if (this.hasFormula && !this.isCalculated(stored || inline)) {
      addFault(row, column, {
        message: `the formula in ${cell.r ?? `column ${column + 1}`} has never been calculated`,
        hint: 'open the workbook in a spreadsheet program, recalculate it, and save it',
      });
      return;
    }
    // A cell can have both, and its type then says which one counts.
    const isInline = inline !== '' && (cell.t === 'inlineStr' || stored === '');
    const value = isInline ? this.valueOf(inline, 'inlineStr') : stored && this.valueOf(stored, cell.t ?? 'n');
    if (value === '') return;
    while (row.cells.length < column) row.cells.push('');
    row.cells[column] = value;
  }

  private isCalculated(result: string): boolean {
    const type = this.cell.t ?? 'n';
    if (result === '') return this.hasResult && (type === 'str' || type === 'inlineStr');
    return !(result === '0' && type === 'n' && this.context.awaitsCalculation);
  }

  private valueOf(content: string, type: string): Cell {
    const { strings, styles, countsFrom1904 } = this.context;
    const style = styles[Number(this.cell.s ?? 0)] ?? GENERAL;
    if (type === 'n') return styledNumber(content, style, countsFrom1904);
    if (type === 'b') return isSet(content);
    if (type === 'd') return style.shows === 'date' ? content.replace(/T00:00:00(\.0+)?Z?$/, '') : content;
    const text = (type === 's' ? strings.at(Number(content)) : content).trim();
    return style.shows === 'text' && text !== '' ? { type: 'text', value: text } : text;
  }
}
