import { types } from 'node:util';
import type { Step } from '../../../ojai/field-path.ts';
import { hasFields } from '../values.ts';
import { expected, into, Mapper, type Member, type Place } from './mapper.ts';
import { eachElement, eachEntry, objectOf } from './plain.ts';
import { decodeIfAny, encodeIfAny } from './schema.ts';

/** Its members all have one codec. */
abstract class ContainerMapper extends Mapper {
  constructor(protected readonly inner: Mapper) {
    super();
  }

  override member(step: Step, place: Place): Member {
    return { step, mapper: this.inner, place: into(place, step) };
  }
}

export class ListMapper extends ContainerMapper {
  encode(value: unknown, place: Place): unknown {
    if (!Array.isArray(value)) throw expected('a list', value, place);
    return eachElement(value, place, (element, at) => encodeIfAny(this.inner, element, at));
  }

  decode(stored: unknown, place: Place): unknown {
    if (!Array.isArray(stored)) throw expected('a list', stored, place);
    return eachElement(stored, place, (element, at) => decodeIfAny(this.inner, element, at));
  }
}

export class RecordMapper extends ContainerMapper {
  async encode(value: unknown, place: Place): Promise<unknown> {
    const entries = types.isMap(value) ? (value as Map<string, unknown>) : hasFields(value) && Object.entries(value);
    if (!entries) throw expected('a Map or an object', value, place);
    return new Map(await eachEntry(entries, place, (entry, at) => encodeIfAny(this.inner, entry, at)));
  }

  async decode(stored: unknown, place: Place): Promise<unknown> {
    if (!hasFields(stored)) throw expected('an object', stored, place);
    return this.gather(await eachEntry(Object.entries(stored), place, (each, at) => decodeIfAny(this.inner, each, at)));
  }

  protected gather(entries: [string, unknown][]): unknown {
    return objectOf(entries);
  }
}

export class MapMapper extends RecordMapper {
  protected override gather(entries: [string, unknown][]): unknown {
    return new Map(entries);
  }
}
