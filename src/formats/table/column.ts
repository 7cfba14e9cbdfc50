import { quote, quoteForShell } from '../../base/text.ts';
import { fitsWhole } from '../../ojai/numbers.ts';
import { type Cell, textOfCell } from '../rows.ts';
import { type ColumnType, MARK_FLAGS, ORDER_FLAGS, type Reading } from './convert.ts';
import type { DateOrder } from './moments.ts';
import type { DecimalMark } from './numbers.ts';
import { ANY_WAY, isMarkedText, MOMENT, NUMBER, Sign, traitsOf, Way } from './traits.ts';
import { Versions } from './versions.ts';

export interface ColumnOptions {
  readonly declared: ColumnType | undefined;
  /** `_id` is always text. A column that is copied to it is text unless it holds plain whole numbers. */
  readonly role: 'id' | 'copied to id' | 'data';
  /** Whether `export` marked it, as `Quoting` describes. */
  readonly isExact: boolean;
  readonly decimal: DecimalMark | undefined;
  readonly dateOrder: DateOrder | undefined;
}

/** What the file as a whole says about its numbers and dates. */
export interface Convention {
  /** Undefined for a workbook. */
  readonly delimiter: string | undefined;
  /** The decimal marks that any of its columns proved, as signs. */
  readonly marks: number;
  /** The ways to read dates that its columns proved, by separator: 25.12.2024 says nothing about 03/04/2024. */
  readonly orders: ReadonlyMap<string, number>;
}

export interface Verdict extends Reading {
  /** Why a column that might have had a type stays text, and what settles it. */
  readonly doubt?: string;
}

const TEXT: Verdict = { type: 'string' };
const PROOFS = Sign.provesPoint | Sign.provesComma;
const MARKS = Sign.hasPoint | Sign.hasComma;
const WORTH_AN_EXAMPLE = MARKS | Sign.dependsOnOrder | Sign.isFinerThanMillis;
const STAYS_TEXT = Sign.isCode | Sign.isText;
/** A column that is sure to be text is examined this far, to tell whether it was meant to have a type. */
const CELLS_TO_JUDGE = 1000;

function describe(text: string, file: string, line: number): string {
  return `${quote(text)} at ${file}:${line}`;
}

function isLong(text: string): boolean {
  return /^(0|-?[1-9]\d{0,18})$/.test(text) && fitsWhole('long', BigInt(text));
}

/** Sees every cell of a column, and then says how to read them. A column has one type, so no cell loses by it. */
export class Column {
  filled = 0;
  private examined = 0;
  private typed = 0;
  private ways: number = ANY_WAY;
  private signs = 0;
  /** The first cell that left no way to read them all, and the first that may need settling. */
  private misfit = '';
  private example = '';
  private amount = '';
  /** The first cell with a zero at the end of its fraction. */
  private padded = '';
  private dateSeparator = '';
  private isAllLong = true;
  private readonly versions = new Versions();

  constructor(
    private readonly name: string,
    private readonly options: ColumnOptions,
  ) {
    if (options.decimal && options.declared)
      this.ways &= ~(options.decimal === 'point' ? Way.withComma : Way.withPoint);
    if (options.dateOrder) this.ways &= ~(options.dateOrder === 'dmy' ? Way.monthFirst : Way.dayFirst);
  }

  static conventionOf(columns: Iterable<Column>, delimiter: string | undefined): Convention {
    const orders = new Map<string, number>();
    let marks = 0;
    for (const { ways, signs, dateSeparator, options } of columns) {
      if (signs & STAYS_TEXT || options.role !== 'data') continue;
      if (ways & NUMBER) marks |= signs & PROOFS;
      if ((ways & MOMENT) !== MOMENT) orders.set(dateSeparator, (orders.get(dateSeparator) ?? 0) | (ways & MOMENT));
    }
    return { delimiter, marks, orders };
  }

  see(cell: Cell, file: string, line: number): void {
    this.filled++;
    const { declared, isExact } = this.options;
    if (declared === 'string' || (this.ways === 0 && this.examined >= CELLS_TO_JUDGE)) return;
    const text = textOfCell(cell);
    // Some programs write "" for a missing number.
    if (text === '' && !isExact) return;
    this.examined++;
    const traits = traitsOf(declared && isMarkedText(cell) ? text : cell);
    if (traits !== 0) this.typed++;
    // In a declared column, such a cell is refused by itself.
    else if (declared) return;
    this.ways &= traits;
    this.signs |= traits;
    if (this.ways === 0) this.misfit ||= describe(text, file, line);
    if (traits & Sign.isAmount) this.amount ||= describe(text, file, line);
    if (traits & WORTH_AN_EXAMPLE) this.example ||= describe(text, file, line);
    if (traits & Sign.dependsOnOrder) this.dateSeparator ||= text.replace(/^\d+/, '').charAt(0);
    if (!(this.ways & NUMBER)) return;
    if (isExact) this.isAllLong &&= isLong(text);
    if (traits & Sign.hasPoint && text.endsWith('0') && !text.includes(',')) this.padded ||= describe(text, file, line);
    this.versions.see(text);
  }

  verdict(convention: Convention): Verdict {
    const { declared, role, isExact } = this.options;
    const { ways, signs } = this;
    const [mark, order] = [this.markIn(convention), this.orderIn(convention)];
    if (declared) return { type: declared, mark, order };
    if (isExact && ways & Way.withPoint && this.examined > 0) {
      return { type: this.isAllLong ? 'long' : 'decimal', mark: 'point' };
    }
    if (this.examined === 0 || signs & STAYS_TEXT) return TEXT;
    if (ways & Way.objectId) return { type: 'objectId' };
    if (role === 'id' || (role === 'copied to id' && (!(ways & NUMBER) || signs & (MARKS | Sign.isAmount))))
      return TEXT;
    if (ways & Way.boolean) return { type: 'boolean' };
    if (ways & Way.json) return { type: 'json' };
    if (ways & NUMBER) return this.numberVerdict(mark, convention);
    if (ways === 0) {
      if (this.typed * 2 < this.examined) return TEXT;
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

  private numberVerdict(mark: DecimalMark | undefined, { delimiter }: Convention): Verdict {
    const { signs, padded, versions } = this;
    if (signs & Sign.isAmount) {
      return this.doubting(`${this.amount} is written as an amount; ${this.typesFlag('decimal')} keeps its number`);
    }
    if (!mark && signs & MARKS) {
      return this.doubting(`${this.example} can be read in more than one way; settle it with ${MARK_FLAGS}`);
    }
    const type = signs & Sign.exceedsDouble ? 'decimal' : 'double';
    const remedy = `${this.typesFlag(type)} reads numbers`;
    if (mark === 'point' && versions.pair) {
      return this.doubting(`${versions.pair.map((text) => quote(text)).join(' beside ')} may be a version; ${remedy}`);
    }
    if (mark === 'point' && padded && delimiter === undefined) {
      return this.doubting(`${padded} is stored as text, and a number would lose its last zero; ${remedy}`);
    }
    return { type, mark };
  }

  private typesFlag(type: string): string {
    return `--types ${quoteForShell(`${this.name}=${type}`)}`;
  }

  private doubting(reason: string): Verdict {
    return { ...TEXT, doubt: `column ${quote(this.name)} stays text: ${reason}` };
  }

  private orderIn({ orders }: Convention): DateOrder | undefined {
    const left = ((this.ways & MOMENT) === MOMENT ? (orders.get(this.dateSeparator) ?? 0) : this.ways) & MOMENT;
    return this.options.dateOrder ?? (left === Way.dayFirst ? 'dmy' : left === Way.monthFirst ? 'mdy' : undefined);
  }

  /** The column's own cells decide, or else the flag, or else the other columns. */
  private markIn({ delimiter, marks }: Convention): DecimalMark | undefined {
    const { ways, signs, options } = this;
    const { decimal, declared } = options;
    if (decimal && (declared || ways & (decimal === 'point' ? Way.withPoint : Way.withComma))) return decimal;
    const own = signs & PROOFS;
    // Between commas, 1,5 is as likely to be a list.
    if (own === Sign.provesComma) return delimiter === ',' ? undefined : 'comma';
    if (own) return own === Sign.provesPoint ? 'point' : undefined;
    // Files do mix conventions, as 48.137 beside 12,5. Another column therefore never makes a number 1,000 times larger,
    // except between commas, where no program writes a decimal comma.
    if (marks === Sign.provesComma) return signs & Sign.hasPoint || delimiter === ',' ? undefined : 'comma';
    if (marks === Sign.provesPoint) return signs & Sign.hasComma && delimiter !== ',' ? undefined : 'point';
    // Semicolons are the sign of a place where 1.234 is over a thousand.
    return marks === 0 && !(signs & Sign.hasComma) && delimiter !== ';' ? 'point' : undefined;
  }
}
