import { invalid } from '../../../base/errors.ts';
import { didYouMean } from '../../../base/suggest.ts';
import { quote } from '../../../base/text.ts';
import { regexPattern } from '../../../ojai/patterns.ts';
import {
  type ByteRange,
  type Bytes,
  END,
  EVERYTHING,
  exactly,
  isLong,
  longOf,
  startingWith,
  textOf,
} from '../bytes.ts';

/** Whether each operator holds for something below the operand, equal to it and above it. */
const OPERATORS = {
  '<': [true, false, false],
  '<=': [true, true, false],
  '=': [false, true, false],
  '!=': [true, false, true],
  '>=': [false, true, true],
  '>': [false, false, true],
  NO_OP: [false, false, false],
} as const;

export type Operator = keyof typeof OPERATORS;

export interface Comparison {
  passes(bytes: Bytes): boolean;
  /** What passes lies within these. */
  readonly ranges: readonly ByteRange[];
}

type Comparator = (operator: Operator, operand: Bytes) => Comparison;

export function isOperator(text: string): text is Operator {
  return Object.hasOwn(OPERATORS, text);
}

/** For a comparator in byte order, to which everything in one range is equal. */
function ordered(equalRange: (operand: Bytes) => ByteRange): Comparator {
  return (operator, operand) => {
    const { start, stop } = equalRange(operand);
    const [below, equal, above] = OPERATORS[operator];
    const ranges = [
      { start: '', stop: start },
      { start, stop },
      { start: stop, stop: END },
    ];
    return {
      passes: (bytes) => (bytes < start ? below : bytes < stop ? equal : above),
      ranges: ranges.filter((_, at) => OPERATORS[operator][at]),
    };
  };
}

/** For a comparator that knows no order. */
function matching(testFor: (operand: Bytes) => (bytes: Bytes) => boolean): Comparator {
  return (operator, operand) => {
    const [below, equal, above] = OPERATORS[operator];
    if (below !== above) throw invalid('this comparator can only be used with EQUAL and NOT_EQUAL', 'use = or !=');
    const matches = testFor(operand);
    return { passes: (bytes) => (matches(bytes) ? equal : above), ranges: [EVERYTHING] };
  };
}

/** Equal means that the lengths are, and that the operation leaves some bit set. */
function bitwise(combine: (a: number, b: number) => number): Comparator {
  return matching((operand) => {
    const codes = [...operand].map((byte) => byte.charCodeAt(0));
    return (bytes) =>
      bytes.length === codes.length && codes.some((code, at) => combine(code, bytes.charCodeAt(at)) !== 0);
  });
}

const long: Comparator = (operator, operand) => {
  if (!/^-?\d{1,19}$/.test(operand) || !isLong(BigInt(operand)))
    throw invalid(`${quote(textOf(operand))} is not a whole number of 64 bits`, "write it in digits, as in 'long:-42'");
  const wanted = BigInt(operand);
  const [below, equal, above] = OPERATORS[operator];
  const passes = (bytes: Bytes): boolean => {
    const value = longOf(bytes);
    return value !== undefined && (value < wanted ? below : value === wanted ? equal : above);
  };
  return { passes, ranges: [EVERYTHING] };
};

const COMPARATORS: Readonly<Record<string, Comparator>> = {
  binary: ordered(exactly),
  binaryprefix: ordered(startingWith),
  substring: matching((operand) => {
    const wanted = textOf(operand).toLowerCase();
    return (bytes) => textOf(bytes).toLowerCase().includes(wanted);
  }),
  regexstring: matching((operand) => {
    const pattern = regexPattern(textOf(operand), true);
    return (bytes) => pattern.fits(textOf(bytes));
  }),
  // No stored value is null: only an absent cell is.
  null: matching((operand) => {
    if (operand !== '') throw invalid('the null comparator takes no operand', "write 'null:'");
    return () => false;
  }),
  long,
  bitand: bitwise((a, b) => a & b),
  bitor: bitwise((a, b) => a | b),
  bitxor: bitwise((a, b) => a ^ b),
};

export function comparatorNames(): string[] {
  return Object.keys(COMPARATORS);
}

/** `comparator` is `type:operand`, or an operand without a colon, which is compared as `binary`. */
export function comparisonOf(operator: Operator, comparator: Bytes): Comparison {
  const colon = comparator.indexOf(':');
  const type = colon < 0 ? 'binary' : comparator.slice(0, colon);
  const compare = Object.hasOwn(COMPARATORS, type) ? COMPARATORS[type] : undefined;
  if (compare) return compare(operator, comparator.slice(colon + 1));
  throw invalid(`unknown comparator type ${quote(textOf(type))}`, didYouMean(type, comparatorNames()));
}
