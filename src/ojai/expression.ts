import { invalid, invalidAt, MaprError } from '../base/errors.ts';
import { quote } from '../base/text.ts';
import { parseJson, type ReadOptions } from './json-reader.ts';
import { describeType, isMap, MAX_NESTING, type Value, type ValueMap } from './value.ts';

// Parses the JSON of conditions, mutations and queries. It remembers the position of each key, so that an error found
// later can still point at its character.

/** An operand may nest as deeply as a document, inside a few levels of operators. */
const OPERATOR_LEVELS = 8;

/** Positions are not kept for longer text, which nobody types, since they would double its memory. */
const LONGEST_TYPED = 1 << 20;

const origins = new WeakMap<ValueMap, { readonly text: string; readonly offsets: Map<string, number> }>();

export function parseExpression(text: string, options: Pick<ReadOptions, 'onInexact'> = {}): Value {
  return parseJson(text, {
    ...options,
    maxNesting: MAX_NESTING + OPERATOR_LEVELS,
    onKey(map, key, offset) {
      if (map.has(key))
        throw invalidAt(text, offset, `the key ${quote(key)} repeats`, 'give it once, with a list if need be');
      if (text.length > LONGEST_TYPED) return;
      const origin = origins.get(map) ?? { text, offsets: new Map() };
      origins.set(map, origin);
      origin.offsets.set(key, offset);
    },
  });
}

function pointAtKey(error: MaprError, map: ValueMap, key: string): MaprError {
  const origin = origins.get(map);
  const keyOffset = origin?.offsets.get(key);
  const { excerpt } = error.details;
  if (!origin || keyOffset === undefined || excerpt?.text === origin.text) return error;
  // A fault in a field path has an offset within the path, which stands at or after the key.
  const pathOffset = excerpt ? origin.text.indexOf(`"${excerpt.text}"`, keyOffset) : -1;
  const offset = excerpt && pathOffset >= 0 ? pathOffset + 1 + excerpt.offset : keyOffset + 1;
  return error.with({ excerpt: { text: origin.text, offset } });
}

/** Reads each entry of what must be a map shaped like `form`. */
export function readEntries<T>(value: Value, form: string, read: (key: string, operand: Value) => T): T[] {
  if (!isMap(value)) throw invalid(`expected a JSON object, found ${describeType(value)}`, `write ${form}`);
  return Array.from(value, ([key, operand]) => {
    try {
      return read(key, operand);
    } catch (error) {
      throw error instanceof MaprError ? pointAtKey(error, value, key) : error;
    }
  });
}

/** As `readEntries`, for a map that means nothing when it is empty. */
export function readSomeEntries<T>(value: Value, form: string, read: (key: string, operand: Value) => T): T[] {
  if (isMap(value) && value.size === 0) throw invalid('the object is empty', `write ${form}`);
  return readEntries(value, form, read);
}

export function expectString(value: Value, form: string): string {
  if (typeof value === 'string') return value;
  throw invalid(`expected a string, found ${describeType(value)}`, `write ${form}`);
}

export function expectArray(value: Value, form: string): Value[] {
  if (Array.isArray(value)) return value;
  throw invalid(`expected an array, found ${describeType(value)}`, `write ${form}`);
}

export function oneOrMany(value: Value): Value[] {
  return Array.isArray(value) ? value : [value];
}
