import { invalid } from '../../../base/errors.ts';
import { kindOf, mistyped } from '../../../base/mistyped.ts';
import { parseJson } from '../../../ojai/json-reader.ts';
import { writeJson } from '../../../ojai/json-writer.ts';
import { exactNumber, formatFloat32 } from '../../../ojai/numbers.ts';
import { decodeTagged } from '../../../ojai/tags.ts';
import { isMap } from '../../../ojai/value.ts';
import type { Conversion } from '../api/codec.ts';
import { textArgument } from '../errors.ts';
import { fromStored, hasFields, Tagged, toStored } from '../values.ts';
import { attempt, Mapper, type Place, requireWhole } from './mapper.ts';
import { objectOf } from './plain.ts';

/** Two functions, and a mapper for what lies between them and the table. */
export class ConversionMapper extends Mapper {
  constructor(
    private readonly conversion: Conversion<unknown, unknown>,
    private readonly inner?: Mapper,
  ) {
    super();
  }

  async encode(value: unknown, place: Place): Promise<unknown> {
    requireWhole(place);
    const converted = await attempt(place, () => this.conversion.encode(value));
    return this.inner ? this.inner.encode(converted, place) : converted;
  }

  async decode(stored: unknown, place: Place): Promise<unknown> {
    const read = this.inner ? await this.inner.decode(stored, place) : stored;
    return attempt(place, () => this.conversion.decode(read));
  }
}

/** A value that keeps its meaning in the table, so that it can be added to there. */
class ScalarMapper extends Mapper {
  constructor(
    private readonly write: (value: unknown, place: Place) => unknown,
    private readonly read: (stored: unknown) => unknown,
  ) {
    super();
  }

  encode(value: unknown, place: Place): unknown {
    return attempt(place, () => this.write(value, place));
  }

  decode(stored: unknown, place: Place): unknown {
    return attempt(place, () => this.read(stored));
  }
}

/** For a class whose instances are stored as they are, such as Date. */
export function instancesOnly(name: string, isOne: (value: unknown) => boolean): Mapper {
  const check = (value: unknown): unknown => {
    if (isOne(value)) return value;
    throw invalid(`expected a ${name}, found ${kindOf(value)}`);
  };
  return new ScalarMapper(check, check);
}

export function rawJson(): Mapper {
  return new ConversionMapper({
    encode: (text) => fromStored(parseJson(textArgument('raw JSON', text), { onInexact: exactNumber })),
    decode: (stored) => writeJson(toStored(stored)),
  });
}

const NUMBER_TYPES = ['byte', 'short', 'int', 'long', 'float', 'interval'] as const;
const TEXT_TYPES = ['decimal', 'date', 'time'] as const;

function numberOf(stored: unknown): number {
  if (stored instanceof Tagged && stored.type === 'float') return Number(formatFloat32(Number(stored.value)));
  const held = stored instanceof Tagged ? stored.value : stored;
  if (typeof held === 'number') return held;
  if (typeof held !== 'bigint') throw invalid(`expected a number, found ${kindOf(stored)}`);
  if (Number.isSafeInteger(Number(held))) return Number(held);
  throw invalid(`a number cannot hold ${held} exactly`, 'make the field a bigint, with no codec');
}

export function storedAs(type: (typeof NUMBER_TYPES | typeof TEXT_TYPES)[number]): Mapper {
  const isText = TEXT_TYPES.some((each) => each === type);
  if (!isText && !NUMBER_TYPES.some((each) => each === type))
    throw mistyped('the type', `one of ${[...NUMBER_TYPES, ...TEXT_TYPES].join(', ')}`, type);
  const isInteger = ['byte', 'short', 'int', 'long'].includes(type);
  return new ScalarMapper(
    (value, { use }) => {
      if (typeof value !== (isText ? 'string' : 'number'))
        throw invalid(`expected a ${isText ? 'string' : 'number'}, found ${kindOf(value)}`);
      // Numbers compare by value, so a bound need not fit the type.
      return use === 'compared' && isInteger ? value : fromStored(decodeTagged(type, String(value), true));
    },
    (stored) => {
      if (!isText) return numberOf(stored);
      if (stored instanceof Tagged && stored.type === type) return stored.value;
      throw invalid(`expected a ${type.toUpperCase()}, found ${kindOf(stored)}`);
    },
  );
}

/** An object as a list of its fields. */
export class PairsMapper extends Mapper {
  constructor(
    private readonly object: Mapper,
    private readonly keyName: string,
    private readonly valueName: string,
  ) {
    super();
  }

  async encode(value: unknown, place: Place): Promise<unknown> {
    requireWhole(place);
    const encoded = await this.object.encode(value, place);
    return attempt(place, () => {
      const fields = toStored(encoded);
      if (!isMap(fields)) throw invalid(`expected an object, found ${kindOf(value)}`);
      return Array.from(fields, ([name, field]) => ({ [this.keyName]: name, [this.valueName]: fromStored(field) }));
    });
  }

  async decode(stored: unknown, place: Place): Promise<unknown> {
    const { keyName, valueName } = this;
    const isPair = (each: unknown): boolean => hasFields(each) && typeof each[keyName] === 'string';
    const fields = await attempt(place, () => {
      if (Array.isArray(stored) && stored.every(isPair))
        return objectOf(stored.map((pair) => [pair[keyName], pair[valueName]]));
      throw invalid(`expected a list of objects with the text field ${keyName}, found ${kindOf(stored)}`);
    });
    return this.object.decode(fields, place);
  }
}
