import { types } from 'node:util';
import { kindOf } from '../../../base/mistyped.ts';
import type { Step } from '../../../ojai/field-path.ts';
import type { Value } from '../api/values.ts';
import { fieldNamesOf, hasFields, isInstance, setField } from '../values.ts';
import { attempt, faultAt, into, Mapper, type Member, type Override, type Place } from './mapper.ts';

type Convert = (part: unknown, place: Place) => unknown;

export async function eachElement(list: readonly unknown[], place: Place, convert: Convert): Promise<unknown[]> {
  const converted: unknown[] = [];
  for (const [at, element] of list.entries()) converted.push(await convert(element, into(place, at)));
  return converted;
}

export async function eachEntry(
  entries: Iterable<readonly [string, unknown]>,
  place: Place,
  convert: Convert,
): Promise<[string, unknown][]> {
  const converted: [string, unknown][] = [];
  for (const [name, entry] of entries) converted.push([name, await convert(entry, into(place, name))]);
  return converted;
}

export function objectOf(entries: Iterable<readonly [string, unknown]>): Record<string, unknown> {
  const fields = {};
  for (const [name, field] of entries) setField(fields, name, field);
  return fields;
}

/** An override does not apply inside its own replacement, which can then build on the usual codec. */
export function without(place: Place, override: Override): Place {
  return { ...place, overrides: place.overrides.filter((each) => each !== override) };
}

/** For places that no codec describes. It changes only what an override recognizes. */
class PlainMapper extends Mapper {
  constructor(private readonly refusesClasses: boolean) {
    super();
  }

  encode(value: unknown, place: Place): unknown {
    const override = place.overrides.findLast(({ type, recognize }) => recognize && value instanceof type);
    if (override) return override.mapper.encode(value, without(place, override));
    if (this.refusesClasses && place.use !== 'compared' && (types.isMap(value) || isInstance(value))) {
      const codec = types.isMap(value) ? 'codec.map()' : 'its class';
      throw faultAt(place, `${kindOf(value)} would come back as a plain object`, `name ${codec} in the codec's fields`);
    }
    return this.descend(value, place, (part, at) => this.encode(part, at));
  }

  decode(stored: unknown, place: Place): unknown {
    return place.overrides.length > 0 ? this.recognized(stored, place) : stored;
  }

  override member(step: Step, place: Place): Member {
    return { step, mapper: this, place: into(place, step) };
  }

  private async recognized(stored: unknown, place: Place): Promise<unknown> {
    for (const override of place.overrides.toReversed()) {
      if (await attempt(place, () => override.recognize?.(stored as Value)))
        return override.mapper.decode(stored, without(place, override));
    }
    return this.descend(stored, place, (part, at) => this.decode(part, at));
  }

  private descend(value: unknown, place: Place, convert: Convert): unknown {
    if (!this.refusesClasses && !place.overrides.some(({ recognize }) => recognize)) return value;
    if (Array.isArray(value)) return eachElement(value, place, convert);
    if (types.isMap(value))
      return eachEntry(value as Map<string, unknown>, place, convert).then((entries) => new Map(entries));
    if (!hasFields(value)) return value;
    const unread = fieldNamesOf(value).map((name) => [name, name] as const);
    return eachEntry(unread, place, async (name, at) =>
      convert(await attempt(at, () => value[name as string]), at),
    ).then(objectOf);
  }
}

export const PLAIN: Mapper = new PlainMapper(false);
/** For the fields that a codec leaves unnamed, where nothing else would notice that one has lost its class. */
export const UNNAMED: Mapper = new PlainMapper(true);
