// Parses and evaluates the -filter expressions of maprcli's listings.
import { invalidAt } from '../base/errors.ts';
import { compareText, quote } from '../base/text.ts';
import { meets, type RangeOperator } from '../ojai/condition.ts';
import { likePattern } from '../ojai/patterns.ts';
import type { Cell } from './output.ts';

/** A term is one `[field OP value]` of maprcli's -filter. All terms must hold. */
export interface FilterTerm {
  readonly field: string;
  /** The field's name starts at this offset. */
  readonly offset: number;
  accepts(cell: Cell | undefined): boolean;
}

const EXAMPLE = "write it like '[volumename==sales*]and[quota>=100]'";
/** The vendor prints some switches as words and some as digits. */
const TRUTHS = new Map(Object.entries({ 1: 'true', 0: 'false', true: '1', false: '0' }));
const NUMBER = /^-?\d+(\.\d+)?$/;

/** Numbers compare as numbers, whether or not the vendor prints them in quotes. */
export function compareCells(a: Cell, b: Cell, isNumeric: boolean): number {
  return isNumeric ? Number(a) - Number(b) : compareText(String(a), String(b));
}

function isNumber(text: string): boolean {
  return NUMBER.test(text);
}

function acceptor(operator: string, value: string): (cell: Cell | undefined) => boolean {
  const pattern = likePattern(value.replace(/[\\%_]/g, '\\$&').replaceAll('*', '%'), '\\');
  const equals = (cell: Cell): boolean =>
    Array.isArray(cell)
      ? cell.some(equals)
      : value === 'all' || pattern.fits(String(cell)) || TRUTHS.get(String(cell)) === value.toLowerCase();
  return (cell = '') => {
    if (operator === '==' || operator === '!=') return equals(cell) === (operator === '==');
    return meets(operator as RangeOperator, compareCells(cell, value, isNumber(String(cell)) && isNumber(value)));
  };
}

export function parseFilter(text: string, isNumericField: (field: string) => boolean): FilterTerm[] {
  let at = 0;
  const take = (pattern: RegExp, wanted?: string): string | undefined => {
    at += /^\s*/.exec(text.slice(at))?.[0].length ?? 0;
    const [found] = pattern.exec(text.slice(at)) ?? [];
    if (found === undefined && wanted) throw invalidAt(text, at, `expected ${wanted}`, EXAMPLE);
    at += found?.length ?? 0;
    return found;
  };
  const hasBrackets = text.trimStart().startsWith('[');
  const terms: FilterTerm[] = [];
  do {
    if (hasBrackets) take(/^\[/, '"["');
    const field = take(/^[\w.-]+/, 'a field name') ?? '';
    const offset = at - field.length;
    const operator = take(/^(==|!=|<=|>=|<|>)/, 'one of == != < <= > >=') ?? '';
    const value = take(/^"[^"]*"/)?.slice(1, -1) ?? take(/^[^\]"]*/)?.trim() ?? '';
    if (/[<>]/.test(operator) && isNumericField(field) && !isNumber(value)) {
      throw invalidAt(
        text,
        at - value.length,
        `${field} is a number, and ${quote(value)} is not`,
        'give sizes in MB, with no unit',
      );
    }
    if (hasBrackets) take(/^\]/, '"]"');
    terms.push({ field, offset, accepts: acceptor(operator, value) });
  } while (hasBrackets && take(/^and/i));
  take(/^$/, '"and" or the end of the filter');
  return terms;
}
