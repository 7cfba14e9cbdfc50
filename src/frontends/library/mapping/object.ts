import { types } from 'node:util';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { invalid } from '../../../base/errors.ts';
import { quote } from '../../../base/text.ts';
import type { Step } from '../../../ojai/field-path.ts';
import type { Class } from '../api/codec.ts';
import { fieldNamesOf, hasFields, inheritedMembers, isInstance, setField } from '../values.ts';
import { attempt, expected, faultAt, into, Mapper, type Member, type Place } from './mapper.ts';
import { PLAIN, UNNAMED } from './plain.ts';
import { decodeIfAny, encodeIfAny, settled, validated } from './schema.ts';

type Fields = Record<string, unknown>;

export interface ObjectShape {
  readonly type?: Class<unknown> | undefined;
  readonly create?: ((fields: Fields) => unknown) | undefined;
  readonly schema?: StandardSchemaV1 | undefined;
  readonly fields: ReadonlyMap<string, Mapper>;
  readonly rename: ReadonlyMap<string, string>;
  readonly ignore: ReadonlySet<string>;
  readonly defaults: ReadonlyMap<string, unknown>;
  readonly id?: string | ((value: unknown) => unknown) | undefined;
}

/** So that no two results share a list or an object. */
function freshDefault(given: unknown): unknown {
  if (typeof given === 'function') return given();
  if (Array.isArray(given)) return given.map(freshDefault);
  if (types.isDate(given) || types.isMap(given)) return structuredClone(given);
  if (!hasFields(given) || isInstance(given)) return given;
  return Object.fromEntries(Object.entries(given).map(([name, field]) => [name, freshDefault(field)]));
}

/** Plain objects and instances of classes. */
export class ObjectMapper extends Mapper {
  override readonly type: Class<unknown> | undefined;
  private readonly namesByStored: ReadonlyMap<string, string>;

  constructor(private readonly shape: ObjectShape) {
    super();
    this.type = shape.type;
    this.namesByStored = new Map(Array.from(shape.rename, ([name, stored]) => [stored, name]));
    if (this.namesByStored.size < shape.rename.size)
      throw invalid('two fields are renamed to one name', 'give each its own');
  }

  async encode(given: unknown, place: Place): Promise<Fields> {
    const { id, schema, type } = this.shape;
    if (!hasFields(given)) throw expected('an object', given, place);
    const own = await this.ownFields(given, place);
    // The schema of a class checks what an instance is made from, not the instance.
    const fields = schema && !type && !place.use ? await this.settled(schema, own, place) : own;
    const stored = await this.storedFields(fields, place);
    if (id === undefined || place.use === 'merged') return stored;
    const source = fields === own ? given : { ...given, ...fields };
    const key = typeof id === 'function' ? await attempt(place, () => id(source)) : stored[this.storedName(id)];
    if (key === undefined && typeof id === 'string')
      throw faultAt(into(place, id), 'it is missing, and _id is taken from it');
    stored._id = typeof key === 'number' || typeof key === 'bigint' ? String(key) : key;
    return stored;
  }

  async decode(stored: unknown, place: Place): Promise<unknown> {
    const { schema, create, type } = this.shape;
    if (!hasFields(stored)) throw expected('an object', stored, place);
    const read = await this.readFields(stored, place);
    const fields = (schema ? await validated(schema, read, place) : read) as Fields;
    if (create) return attempt(place, () => create(fields));
    return type ? this.instantiate(type, fields, place) : fields;
  }

  override member(step: Step, place: Place): Member {
    if (typeof step !== 'string') return PLAIN.member(step, place);
    const { ignore, id } = this.shape;
    const at = into(place, step);
    if (ignore.has(step)) throw faultAt(at, 'it is ignored, so it is not stored', 'name another field');
    return { step: this.storedName(step), mapper: this.mapperOf(step), place: at, isId: id === step };
  }

  private mapperOf(name: string): Mapper {
    const { fields, schema, create } = this.shape;
    return fields.get(name) ?? (schema || create ? PLAIN : UNNAMED);
  }

  private async ownFields(value: Fields, place: Place): Promise<Fields> {
    const { fields, ignore } = this.shape;
    const own: Fields = {};
    for (const name of fieldNamesOf(value, [...fields.keys()]))
      if (!ignore.has(name)) setField(own, name, await attempt(into(place, name), () => value[name]));
    return own;
  }

  private async settled(schema: StandardSchemaV1, own: Fields, place: Place): Promise<Fields> {
    for (const [name, given] of this.shape.defaults)
      if (!Object.hasOwn(own, name) || own[name] === undefined)
        setField(own, name, await attempt(into(place, name), () => freshDefault(given)));
    return { ...((await settled(schema, own, place)) as Fields) };
  }

  private async storedFields(own: Fields, place: Place): Promise<Fields> {
    const { fields, ignore, rename, defaults } = this.shape;
    const stored: Fields = {};
    const absent = place.use ? [] : [...fields.keys()].filter((name) => !defaults.has(name));
    for (const name of new Set([...Object.keys(own), ...absent])) {
      if (ignore.has(name)) continue;
      const at = into(place, name);
      if (!rename.has(name) && this.namesByStored.has(name))
        throw faultAt(at, `${quote(this.namesByStored.get(name) ?? '')} is stored under the same name`);
      const field = Object.hasOwn(own, name) ? own[name] : undefined;
      setField(stored, this.storedName(name), await encodeIfAny(this.mapperOf(name), field, at));
    }
    return stored;
  }

  private storedName(name: string): string {
    return this.shape.rename.get(name) ?? name;
  }

  private async readFields(stored: Fields, place: Place): Promise<Fields> {
    const { fields, ignore, defaults, id, rename } = this.shape;
    const found = new Map<string, unknown>();
    for (const [key, field] of Object.entries(stored)) {
      const name = this.namesByStored.get(key) ?? (rename.has(key) ? undefined : key);
      if (name !== undefined && !ignore.has(name) && (name !== '_id' || id === undefined)) found.set(name, field);
    }
    if (typeof id === 'string' && !found.has(id)) found.set(id, stored._id);
    const read: Fields = {};
    for (const name of new Set([...found.keys(), ...defaults.keys(), ...fields.keys()])) {
      const at = into(place, name);
      const field =
        !found.has(name) && defaults.has(name)
          ? await attempt(at, () => freshDefault(defaults.get(name)))
          : await decodeIfAny(fields.get(name) ?? PLAIN, found.get(name), at);
      if (field !== undefined) setField(read, name, field);
    }
    return read;
  }

  private async instantiate(type: Class<unknown>, fields: Fields, place: Place): Promise<object> {
    const instance: object = await attempt(place, () => Reflect.construct(type, []));
    const inherited = inheritedMembers(instance);
    for (const [name, field] of Object.entries(fields)) {
      const member = inherited.get(name);
      // Stored data never hides a method, or a getter that works its value out.
      if (member && !member.set) continue;
      const { set } = Object.getOwnPropertyDescriptor(instance, name) ?? member ?? {};
      await attempt(into(place, name), () => (set ? set.call(instance, field) : setField(instance, name, field)));
    }
    return instance;
  }
}
