import { invalidAt, MaprError } from '../../../base/errors.ts';
import { plural } from '../../../base/text.ts';
import { type Bytes, isLong, showBytes } from '../bytes.ts';
import { type Comparison, comparisonOf, isOperator } from './comparators.ts';

export interface Argument {
  /** Without its quotes. */
  readonly text: Bytes;
  readonly isQuoted: boolean;
  /** Its offset in the filter string. */
  readonly at: number;
}

const LONGEST_QUOTED = 200;

/** The arguments of one filter, read by position. Operators, booleans and numbers may be quoted. */
export class FilterArguments {
  constructor(
    private readonly source: Bytes,
    private readonly call: { readonly start: number; readonly end: number; readonly usage: string },
    private readonly all: readonly Argument[],
  ) {}

  get count(): number {
    return this.all.length;
  }

  /** An error that points at an argument, or at the filter. */
  fault(cause: string, index?: number, hint = `write ${this.call.usage}`): MaprError {
    const { start, end } = this.call;
    const shown = showBytes(this.source.slice(start, Math.min(end, start + LONGEST_QUOTED)));
    const at = index === undefined ? start : (this.all[index]?.at ?? end - 1);
    return invalidAt(this.source, at, `Incorrect filter string ${shown}: ${cause}`, hint);
  }

  requireCount(...allowed: number[]): void {
    if (!allowed.includes(this.count))
      throw this.fault(`it has ${plural(this.count, 'argument')}, and takes ${allowed.join(' or ')}`);
  }

  /** Reads every argument in the same way. */
  each<T>(read: (index: number) => T): T[] {
    return this.all.map((_, index) => read(index));
  }

  isQuoted(index: number): boolean {
    return this.all[index]?.isQuoted === true;
  }

  bytes(index: number): Bytes {
    const argument = this.all[index];
    if (argument?.isQuoted) return argument.text;
    throw this.fault('expected text in single quotes', index);
  }

  isBoolean(index: number): boolean {
    return /^(true|false)$/i.test(this.textAt(index));
  }

  /** `fallback` is for an argument that may be left out. */
  boolean(index: number, fallback?: boolean): boolean {
    if (index >= this.count && fallback !== undefined) return fallback;
    if (this.isBoolean(index)) return this.textAt(index).toLowerCase() === 'true';
    throw this.fault('expected true or false', index);
  }

  /** From 0 up to the highest of 64 bits. */
  wholeNumber(index: number): bigint {
    const text = this.textAt(index);
    if (/^\d{1,19}$/.test(text) && isLong(BigInt(text))) return BigInt(text);
    throw this.fault('expected a whole number, from 0 up', index);
  }

  number(index: number): number {
    const text = this.textAt(index);
    if (text.length < 100 && /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?f?$/i.test(text)) return Number.parseFloat(text);
    throw this.fault('expected a number', index);
  }

  isOperator(index: number): boolean {
    return isOperator(this.textAt(index));
  }

  /** Reads an operator, and the comparator after it. */
  comparison(index: number): Comparison {
    const operator = this.textAt(index);
    if (!isOperator(operator)) throw this.fault('expected one of < <= = != >= >', index);
    const comparator = this.bytes(index + 1);
    try {
      return comparisonOf(operator, comparator);
    } catch (error) {
      throw error instanceof MaprError ? this.fault(error.message, index + 1, error.details.hint) : error;
    }
  }

  private textAt(index: number): Bytes {
    return this.all[index]?.text ?? '';
  }
}
