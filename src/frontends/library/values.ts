import { types } from 'node:util';
import { invalid } from '../../base/errors.ts';
import { kindOf, mistyped } from '../../base/mistyped.ts';
import { type FieldPath, formatFieldPath, type Step } from '../../ojai/field-path.ts';
import { nestedTooDeeply } from '../../ojai/json-reader.ts';
import { MAP_WEIGHT, MAX_VALUES, NAME_WEIGHT, tooManyValues } from '../../ojai/limits.ts';
import { checkFieldName, decodeTagged, typeOfTag } from '../../ojai/tags.ts';
import { isMap, MAX_NESTING, type Tagged as StoredTagged, type Value } from '../../ojai/value.ts';
import type * as Api from './api/values.ts';
import { failureOf, returning } from './errors.ts';

// Converts between JavaScript values and OJAI values. Types are detected without instanceof, since a test runner may
// create its Dates and Maps in another realm.

const HELD_AS = {
  byte: Number,
  short: Number,
  int: Number,
  float: Number,
  interval: BigInt,
  decimal: String,
  date: String,
  time: String,
};

export class Tagged<Type extends keyof Api.TaggedValues = keyof Api.TaggedValues> {
  readonly type: Type;
  readonly value: Api.TaggedValues[Type];

  constructor(type: Type, value: Api.TaggedValues[Type]) {
    this.type = type;
    this.value = returning(() => {
      if (!Object.hasOwn(HELD_AS, type)) throw mistyped('the type', `one of ${Object.keys(HELD_AS).join(', ')}`, type);
      return HELD_AS[type](decodeTagged(type, String(value), true).value as string) as Api.TaggedValues[Type];
    });
    Object.freeze(this);
  }

  toString(): string {
    return String(this.value);
  }

  toJSON(): string | number {
    return typeof this.value === 'number' ? this.value : String(this.value);
  }
}

/** An object or an instance, but none of the built-in kinds. */
export function hasFields(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]' && !(value instanceof Tagged);
}

export function isInstance(value: unknown): boolean {
  const prototype = hasFields(value) && Object.getPrototypeOf(value);
  return Boolean(prototype && Object.getPrototypeOf(prototype));
}

/** Unlike an assignment, it makes `__proto__` a field like any other. */
export function setField(target: object, name: string, value: unknown): void {
  if (name in target)
    Object.defineProperty(target, name, { value, enumerable: true, writable: true, configurable: true });
  else (target as Record<string, unknown>)[name] = value;
}

/** What an object inherits from its classes, the nearest first. */
export function inheritedMembers(value: object): Map<string, PropertyDescriptor> {
  const members = new Map<string, PropertyDescriptor>();
  // The last prototype is that of all objects.
  for (let at = Object.getPrototypeOf(value); at && Object.getPrototypeOf(at); at = Object.getPrototypeOf(at)) {
    for (const [name, member] of Object.entries(Object.getOwnPropertyDescriptors(at)))
      if (!members.has(name)) members.set(name, member);
  }
  return members;
}

/** Own fields and accessors. A getter with no setter counts only if `named`, and the `_x` behind an accessor `x` never. */
export function fieldNamesOf(value: object, named: readonly string[] = []): string[] {
  const own = Object.keys(value);
  if (!isInstance(value)) return own;
  const accessors = [...inheritedMembers(value)].flatMap(([name, { get, set }]) =>
    get && (set || named.includes(name)) && !own.includes(name) ? name : [],
  );
  if (accessors.length === 0) return own;
  return [...own.filter((name) => name === '_id' || !accessors.some((each) => name === `_${each}`)), ...accessors];
}

function checkText(text: string): string {
  if (text.isWellFormed()) return text;
  throw invalid('the text holds half of a surrogate pair', 'mend it with toWellFormed(), or store bytes');
}

export function bufferOf(name: string, bytes: unknown): Buffer {
  if (typeof bytes === 'string') return Buffer.from(checkText(bytes));
  if (types.isUint8Array(bytes)) return Buffer.from(bytes);
  throw mistyped(name, 'a string or a Uint8Array', bytes);
}

function scalarOf(value: unknown): Value {
  if (value === null || typeof value === 'boolean') return value;
  if (typeof value === 'string') return checkText(value);
  if (typeof value === 'number' && Number.isFinite(value)) return value === 0 ? 0 : value;
  if (typeof value === 'bigint') return decodeTagged('long', String(value), true);
  if (types.isDate(value)) return decodeTagged('timestamp', String(value.getTime()), false);
  if (types.isUint8Array(value)) return { type: 'binary', value: Buffer.from(value) };
  if (value instanceof Tagged) return decodeTagged(value.type, String(value.value), true);
  throw invalid(`${kindOf(value)} cannot be stored`, 'store null or another value, or give the field a codec');
}

/** A copy, so that later changes to the value change nothing. A failure names the field, which lies below `place`. */
export function toStored(root: unknown, place: FieldPath = []): Value {
  const path = [...place];
  let values = 0;
  function child(step: Step, read: () => unknown): Value | undefined {
    if (path.push(step) > MAX_NESTING) {
      path.length = 1;
      throw nestedTooDeeply().with({ hint: 'check that the object does not hold itself' });
    }
    const value = read();
    const isLeftOut = value === undefined && typeof step === 'string';
    if (!isLeftOut && typeof step === 'string') checkFieldName(checkText(step));
    const stored = isLeftOut ? undefined : convert(value);
    path.pop();
    return stored;
  }
  function mapOf(names: readonly unknown[], read: (name: string) => unknown): Value {
    const map = new Map<string, Value>();
    for (const name of names) {
      if (typeof name !== 'string') throw mistyped('the key of a Map', 'a string', name);
      const stored = child(name, () => read(name));
      if (stored === undefined) continue;
      values += NAME_WEIGHT;
      map.set(name, stored);
    }
    return map;
  }
  function convert(value: unknown): Value {
    values += types.isMap(value) || hasFields(value) ? MAP_WEIGHT : 1;
    if (values > MAX_VALUES) throw tooManyValues();
    if (typeof value !== 'object') return scalarOf(value);
    if (Array.isArray(value)) return Array.from(value, (element, at) => child(at, () => element) ?? null);
    if (types.isMap(value)) return mapOf([...value.keys()], (name) => value.get(name));
    if (!hasFields(value)) return scalarOf(value);
    const names = fieldNamesOf(value);
    if (names.length === 0 && inheritedMembers(value).size > 1)
      throw invalid(`${kindOf(value)} has no field to store`, 'give it a codec that reads its private ones');
    return mapOf(names, (name) => value[name]);
  }
  try {
    return convert(root);
  } catch (thrown) {
    const error = failureOf(thrown);
    const hinted = error.with({ hint: error.details.hint ?? 'mend the value' });
    throw path.length > 0 ? hinted.within(`field ${formatFieldPath(path)}`) : hinted;
  }
}

function fromTagged(tagged: StoredTagged): Api.Value {
  if (tagged.type === 'long' || tagged.type === 'binary') return tagged.value;
  return tagged.type === 'timestamp' ? new Date(tagged.value) : new Tagged(tagged.type, tagged.value);
}

/** The digits of these tags can be more than `JSON.parse` keeps. No string can match, since its quotes are escaped. */
const LARGE_WHOLE = /(\{"\$(?:numberLong|interval)":)(-?\d{16,})/g;

/** Replaces the tagged values within what `JSON.parse` gave. */
function withoutTags(parsed: Record<string, unknown> | unknown[]): unknown {
  if (Array.isArray(parsed)) {
    for (let at = 0; at < parsed.length; at++) {
      const element = parsed[at];
      if (typeof element === 'object' && element !== null) parsed[at] = withoutTags(element as typeof parsed);
    }
    return parsed;
  }
  for (const name of Object.keys(parsed)) {
    const value = parsed[name];
    const type = typeOfTag(name);
    // A stored timestamp is already in the form that Date reads.
    if (type === 'timestamp') return fromTagged({ type, value: String(value) });
    if (type) return fromTagged(decodeTagged(type, String(value), true));
    if (typeof value === 'object' && value !== null) parsed[name] = withoutTags(value as typeof parsed);
  }
  return parsed;
}

/** Reads a document as a table gives it: compact JSON with type tags, which has been checked when it was written. */
export function fromStoredJson(json: string): Api.Document {
  return withoutTags(JSON.parse(json.replace(LARGE_WHOLE, '$1"$2"'))) as Api.Document;
}

export function fromStored(value: Value): Api.Value {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(fromStored);
  if (!isMap(value)) return fromTagged(value);
  const fields: Api.Document = {};
  for (const [name, field] of value) setField(fields, name, fromStored(field));
  return fields;
}
