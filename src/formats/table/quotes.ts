import { markedText, needsQuotes } from '../csv/quoting.ts';
import { type Cell, type Row, textOfCell } from '../rows.ts';
import { TOTALS_LABEL, traitsOf } from './traits.ts';

/** Whether text would be read as something else, unless it is written in quotes. */
export function isMistakable(text: string): boolean {
  return text === '' || traitsOf(text) !== 0 || TOTALS_LABEL.test(text);
}

/**
 * What the quotes of a delimited file say about types. Quotes that a cell does not need mark it as text, except in a
 * file that also quotes ordinary words.
 */
export class Quoting {
  /**
   * The columns that `export` marks by quoting their names beside a bare `_id`. Every quoted cell in them is text, and
   * their numbers are LONG or DECIMAL.
   */
  readonly exactColumns: ReadonlySet<number>;
  private readonly marksText: boolean;

  constructor(
    header: Row | undefined,
    sample: readonly Row[],
    private readonly delimiter: string,
  ) {
    const headings = header?.quoted?.filter((at) => this.isNeedless(header.cells[at])) ?? [];
    const idAt = header?.cells.indexOf('_id') ?? -1;
    const quotesWords = ({ cells, quoted = [] }: Row): boolean =>
      quoted.some((at) => this.isNeedless(cells[at]) && !isMistakable(textOfCell(cells[at])));
    const hasBareId = idAt >= 0 && !headings.includes(idAt);
    this.marksText = header !== undefined && (hasBareId || headings.length === 0) && !sample.some(quotesWords);
    this.exactColumns = new Set(this.marksText ? headings : []);
  }

  /** The row, with the cells that its quotes mark as text given that type. */
  typed(row: Row): Row {
    const { line, cells, quoted, fault } = row;
    if (!quoted || fault) return row;
    if (!this.marksText) return { line, cells };
    const typed = [...cells];
    for (const at of quoted) {
      const text = textOfCell(cells[at]);
      if (this.exactColumns.has(at) || this.isNeedless(text))
        typed[at] = { type: 'text', value: markedText(text) ?? text };
    }
    return { line, cells: typed };
  }

  private isNeedless(cell: Cell | undefined): boolean {
    return !needsQuotes(textOfCell(cell), this.delimiter);
  }
}
