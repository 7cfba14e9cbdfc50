import type { ValueNode } from 'graphql';
import { invalid } from '../../base/errors.ts';
import { parseJson } from '../../ojai/json-reader.ts';
import { writeJson } from '../../ojai/json-writer.ts';
import { exactOf, formatFloat32, isNumeric, nearestDouble } from '../../ojai/numbers.ts';
import { decodeTagged } from '../../ojai/tags.ts';
import { timestampToMillis } from '../../ojai/temporal.ts';
import { bytesOf, isTagged, type Tagged, type TypeName, typeOf, type Value } from '../../ojai/value.ts';
import { ExactJson, writeExactJson } from './exact-json.ts';
import { idText } from './ids.ts';

const readValues = new WeakMap<object, Value>();

/** Reads a map or a list only once, since GraphQL asks both when it checks a variable and when it uses it. */
function readJson(given: unknown): Value {
  if (typeof given !== 'object' || given === null) return parseJson(writeExactJson(given));
  const value = readValues.get(given) ?? parseJson(writeExactJson(given));
  readValues.set(given, value);
  return value;
}

export interface Scalar {
  /** The types that a field of it may be stored in. A new value takes the first. */
  readonly storedAs: readonly TypeName[];
  /** A stored value as a result, or undefined if it has no such form. */
  show(value: Value): unknown;
  /** GraphQL's own scalars have none. */
  readonly custom?: { readonly description: string; read(given: unknown): Value };
}

const WHOLE_TYPES = ['long', 'int', 'short', 'byte'] as const;

/** The digits of a number, of a length of time, or of a moment in epoch milliseconds. */
export function digitsOf(value: Value): string | undefined {
  if (isTagged(value)) {
    if (value.type === 'interval' || value.type === 'decimal') return String(value.value);
    if (value.type === 'float') return formatFloat32(value.value);
    if (value.type === 'date' || value.type === 'timestamp') return String(timestampToMillis(value.value));
  }
  return isNumeric(value) ? exactOf(value).toFixed() : undefined;
}

function whole(value: Value, ...others: readonly TypeName[]): ExactJson | undefined {
  const digits = isNumeric(value) ? exactOf(value).toFixed() : others.includes(typeOf(value)) && digitsOf(value);
  return digits && /^-?\d+$/.test(digits) ? new ExactJson(digits) : undefined;
}

function double(value: Value): number | undefined {
  if (!isNumeric(value)) return undefined;
  return typeOf(value) === 'float' ? Number(digitsOf(value)) : nearestDouble(value);
}

function int32(value: Value): number | undefined {
  const number = double(value);
  return number !== undefined && number === (number | 0) ? number : undefined;
}

function reader(type: Tagged['type'], takes: 'text' | 'numbers' | 'both', wanted: string): (given: unknown) => Value {
  return (given) => {
    if (typeof given === 'string' && takes !== 'numbers') return decodeTagged(type, given, true);
    const isNumber = typeof given === 'number' || given instanceof ExactJson;
    if (isNumber && takes !== 'text') return decodeTagged(type, writeExactJson(given), false);
    throw invalid(`it takes ${wanted}`);
  };
}

export const SCALARS = {
  String: { storedAs: ['string'], show: (value) => (typeof value === 'string' ? value : undefined) },
  ID: { storedAs: ['string'], show: idText },
  Boolean: { storedAs: ['boolean'], show: (value) => (typeof value === 'boolean' ? value : undefined) },
  Int: { storedAs: ['double', ...WHOLE_TYPES], show: int32 },
  Float: { storedAs: ['double', 'float', 'decimal'], show: double },
  Long: {
    storedAs: [...WHOLE_TYPES, 'double', 'decimal', 'interval'],
    show: (value) => whole(value, 'interval'),
    custom: {
      description: 'A whole number of 64 bits, with all its digits. It may be given as a string.',
      read: reader('long', 'both', 'a whole number, or its digits as a string'),
    },
  },
  Decimal: {
    storedAs: ['decimal'],
    show: (value) => (isNumeric(value) ? digitsOf(value) : undefined),
    custom: {
      description: 'A decimal number of any length, as a string.',
      read: reader('decimal', 'both', 'a number, or its digits as a string'),
    },
  },
  Date: {
    storedAs: ['timestamp', 'date', 'long', 'double'],
    show: (value) => whole(value, 'timestamp', 'date'),
    custom: {
      description: 'Milliseconds since 1970-01-01T00:00:00Z. A day is its midnight in UTC.',
      read: reader('timestamp', 'numbers', 'a whole number of milliseconds since 1970'),
    },
  },
  Time: {
    storedAs: ['time'],
    show: (value) => (isTagged(value) && value.type === 'time' ? value.value : undefined),
    custom: { description: 'A time of day, such as "06:15:30.250".', read: reader('time', 'text', 'a string') },
  },
  Binary: {
    storedAs: ['binary'],
    show: (value) => bytesOf(value)?.toString('base64'),
    custom: { description: 'Bytes, in base64.', read: reader('binary', 'text', 'a string of base64') },
  },
  JSON: {
    storedAs: [],
    show: (value) => new ExactJson(writeJson(value)),
    custom: { description: "Any value, with OJAI's type tags.", read: readJson },
  },
} as const satisfies Record<string, Scalar>;

export type ScalarName = keyof typeof SCALARS;

export function isScalarName(name: string): name is ScalarName {
  return Object.hasOwn(SCALARS, name);
}

/** A literal in the form that a variable would have. */
export function literalData(node: ValueNode): unknown {
  switch (node.kind) {
    case 'IntValue':
    case 'FloatValue':
      return new ExactJson(node.value);
    case 'NullValue':
      return null;
    case 'ListValue':
      return node.values.map(literalData);
    case 'ObjectValue':
      return Object.fromEntries(node.fields.map(({ name, value }) => [name.value, literalData(value)]));
    case 'Variable':
      throw invalid('it cannot hold a variable; pass the whole value as one');
    default:
      return node.value;
  }
}
