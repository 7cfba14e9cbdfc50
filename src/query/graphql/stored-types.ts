import { invalid, MaprError } from '../../base/errors.ts';
import { exactOf } from '../../ojai/numbers.ts';
import { decodeTagged } from '../../ojai/tags.ts';
import { canonicalTimestamp } from '../../ojai/temporal.ts';
import { describeType, isMap, type TypeName, typeOf, type Value } from '../../ojai/value.ts';
import { digitsOf } from './scalars.ts';
import type { Seen } from './seen.ts';

const NUMBER_TYPES = ['byte', 'short', 'int', 'long', 'float', 'double', 'decimal'] as const;

const isMoment = (type: TypeName): boolean => type === 'timestamp' || type === 'date';

function converted(value: Value, type: TypeName): Value | undefined {
  const digits = digitsOf(value);
  if (digits === undefined || (isMoment(type) && !isMoment(typeOf(value)))) return undefined;
  switch (type) {
    case 'double':
      return exactOf(Number(digits)).eq(digits) ? Number(digits) : undefined;
    case 'date': {
      const [day = '', time] = canonicalTimestamp(Number(digits)).split('T');
      return time === '00:00:00.000Z' ? { type, value: day } : undefined;
    }
    case 'byte':
    case 'short':
    case 'int':
    case 'long':
    case 'interval':
    case 'float':
    case 'decimal':
    case 'timestamp':
      return decodeTagged(type, digits, false);
    default:
      return undefined;
  }
}

/** The same value in another type, if there is one. Only a FLOAT may round it. */
export function sameValueAs(type: TypeName, value: Value): Value | undefined {
  try {
    return typeOf(value) === type ? value : converted(value, type);
  } catch (error) {
    if (error instanceof MaprError) return undefined;
    throw error;
  }
}

export function requireAs(type: TypeName, value: Value): Value {
  const same = sameValueAs(type, value);
  if (same !== undefined) return same;
  throw invalid(
    `the field is stored as ${type.toUpperCase()}, which cannot hold ${digitsOf(value) ?? describeType(value)}`,
    type === 'date' ? 'give a midnight in UTC' : 'give a value that fits, or change the type with $put in dbshell',
  );
}

/** In free JSON a tag states a type, and a bare number states none: it takes that of the numbers which it replaces. */
export function withNumberTypesOf(replaced: Seen | undefined, given: Value): Value {
  if (Array.isArray(given)) return given.map((each) => withNumberTypesOf(replaced?.elements, each));
  if (isMap(given))
    return new Map(Array.from(given, ([key, child]) => [key, withNumberTypesOf(replaced?.fields.get(key), child)]));
  const type = numberTypeOf(replaced);
  return typeof given === 'number' && type ? requireAs(type, given) : given;
}

export function numberTypeOf(seen: Seen | undefined): TypeName | undefined {
  return NUMBER_TYPES.find((type) => type === seen?.onlyType);
}
