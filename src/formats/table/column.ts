import { quote, quoteForShell } from '../../base/text.ts';
import { type Cell, textOfCell } from '../rows.ts';
import { type ColumnType, MARK_FLAGS, ORDER_FLAGS, type Reading } from './convert.ts';
import type { DateOrder } from './moments.ts';
import type { DecimalMark } from './numbers.ts';
import { ANY_WAY, MOMENT, NUMBER, Sign, traitsOf, Way } from './traits.ts';

export interface ColumnOptions {
  readonly declared: ColumnType | undefined;
  /** `_id` is always text. A column that is copied to it is text unless it holds plain whole numbers. */
  readonly role: 'id' | 'copied to id' | 'data';
  readonly decimal: DecimalMark | undefined;
  readonly dateOrder: DateOrder | undefined;
}

/** What the file as a whole says about its numbers. */
export interface Convention {
  /** Undefined for a workbook. */
  readonly delimiter: string | undefined;
  /** The proofs that any of its columns gave. */
  readonly proofs: number;
}

export interface Verdict extends Reading {
  /** Why a column that might have had a type stays text, and what settles it. */
  readonly doubt?: string;
}

const TEXT: Verdict = { type: 'string' };
const PROOFS = Sign.provesPoint | Sign.provesComma;
const MARKS = Sign.hasPoint | Sign.hasComma;
const WORTH_AN_EXAMPLE = MARKS | Sign.dependsOnOrder | Sign.isFinerThanMillis;

/** Sees every cell of a column, and then says how to read them. A column has one type, so no cell loses by it. */
export class Column {
  filled = 0;
  private typed = 0;
  private ways: number = ANY_WAY;
  private signs = 0;
  /** The first cell that left no way to read them all, and the first that may need settling. */
  private misfit = '';
  private example = '';

  constructor(
    private readonly name: string,
    private readonly options: ColumnOptions,
  ) {
    if (options.decimal) this.ways &= ~(options.decimal === 'point' ? Way.withComma : Way.withPoint);
    if (options.dateOrder) this.ways &= ~(options.dateOrder === 'dmy' ? Way.monthFirst : Way.dayFirst);
  }

  get proofs(): number {
    return this.ways & NUMBER && !(this.signs & Sign.isCode) && this.options.role === 'data' ? this.signs & PROOFS : 0;
  }

  see(cell: Cell, file: string, line: number): void {
    this.filled++;
    const { declared } = this.options;
    if (declared === 'string') return;
    const traits = traitsOf(cell);
    if (traits !== 0) this.typed++;
    // In a declared column, such a cell is refused by itself.
    else if (declared) return;
    this.ways &= traits;
    this.signs |= traits;
    const describe = (): string => `${quote(textOfCell(cell))} at ${file}:${line}`;
    if (this.ways === 0) this.misfit ||= describe();
    if (traits & WORTH_AN_EXAMPLE) this.example ||= describe();
  }

  verdict(convention: Convention): Verdict {
    const { declared, role } = this.options;
    const { ways, signs } = this;
    const [mark, order] = [this.markIn(convention), this.order()];
    if (declared) return { type: declared, mark, order };
    if (this.filled === 0 || signs & Sign.isCode) return TEXT;
    if (ways & Way.objectId) return { type: 'objectId' };
    if (role === 'id' || (role === 'copied to id' && (!(ways & NUMBER) || signs & MARKS))) return TEXT;
    if (ways & Way.boolean) return { type: 'boolean' };
    if (ways & Way.json) return { type: 'json' };
    if (ways & NUMBER) {
      if (mark || !(signs & MARKS)) return { type: signs & Sign.exceedsDouble ? 'decimal' : 'double', mark };
      return this.doubting(`${this.example} can be read in more than one way; settle it with ${MARK_FLAGS}`);
    }
    if (ways === 0) {
      if (this.typed * 2 < this.filled) return TEXT;
      const flags = `name it with --null if it stands for no value, or give ${this.typesFlag('TYPE')}`;
      return this.doubting(`${this.misfit} is unlike its other values; ${flags}`);
    }
    const type = ways & Way.time ? 'time' : signs & Sign.hasTime ? 'timestamp' : 'date';
    if (!order && signs & Sign.dependsOnOrder) {
      return this.doubting(`${this.example} can be day or month first; settle it with ${ORDER_FLAGS}`);
    }
    if (!(signs & Sign.isFinerThanMillis)) return { type, order };
    return this.doubting(`its times are finer than milliseconds; ${this.typesFlag(type)} cuts them`);
  }

  private typesFlag(type: string): string {
    return `--types ${quoteForShell(`${this.name}=${type}`)}`;
  }

  private doubting(reason: string): Verdict {
    return { ...TEXT, doubt: `column ${quote(this.name)} stays text: ${reason}` };
  }

  private order(): DateOrder | undefined {
    const left = this.ways & MOMENT;
    return this.options.dateOrder ?? (left === Way.dayFirst ? 'dmy' : left === Way.monthFirst ? 'mdy' : undefined);
  }

  /** The column's own cells decide, or else the other columns. */
  private markIn({ delimiter, proofs: ofFile }: Convention): DecimalMark | undefined {
    const { ways, signs, options } = this;
    if (options.decimal) return options.decimal;
    const proofs = signs & PROOFS || ofFile;
    // Between commas, 1,5 is as likely to be a list.
    if (proofs === Sign.provesComma) return ways & Way.withComma && delimiter !== ',' ? 'comma' : undefined;
    if (!(ways & Way.withPoint)) return undefined;
    // Semicolons are the sign of a place where 1.234 is over a thousand.
    const isUsual = proofs === 0 && !(signs & Sign.hasComma) && delimiter !== ';';
    return proofs === Sign.provesPoint || isUsual ? 'point' : undefined;
  }
}
