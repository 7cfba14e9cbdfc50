import { isDeepStrictEqual } from 'node:util';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { type FieldPath, formatFieldPath, type Step } from '../../../ojai/field-path.ts';
import { hasFields, Tagged } from '../values.ts';
import { attempt, faultAt, Mapper, type Member, type Place } from './mapper.ts';
import { PLAIN } from './plain.ts';

const MOST_ISSUES = 5;

export function isSchema(value: unknown): value is StandardSchemaV1 {
  return Object(value) === value && '~standard' in (value as object);
}

function stepsOf({ path = [] }: StandardSchemaV1.Issue): FieldPath {
  return path.map((segment) => {
    const key = typeof segment === 'object' ? segment.key : segment;
    return typeof key === 'number' ? key : String(key);
  });
}

function valueIn(root: unknown, path: FieldPath): unknown {
  return path.reduce((value, step) => (value instanceof Map ? value.get(step) : Object(value)[step]), root);
}

/** What the schema makes of a value. Its issues become one error that names each field. */
export async function validated(schema: StandardSchemaV1, value: unknown, place: Place): Promise<unknown> {
  const result = await attempt(place, () => schema['~standard'].validate(value));
  if (!result.issues) return result.value;
  let hint = 'mend the value, or let the schema accept it';
  const causes = result.issues.slice(0, MOST_ISSUES).map((issue) => {
    const found = valueIn(value, stepsOf(issue));
    const path = [...place.path, ...stepsOf(issue)];
    if (found instanceof Tagged)
      hint = `it is stored as ${found.type.toUpperCase()}: give it codec.as('${found.type}')`;
    if (hasFields(found) && /\bmap\b/i.test(issue.message)) hint = 'a Map is stored as an object: give it codec.map()';
    if (path.length === 0) return issue.message;
    return `field ${formatFieldPath(path)}${found === undefined ? ' is missing' : `: ${issue.message}`}`;
  });
  const more = result.issues.length - causes.length;
  throw faultAt({ path: [] }, [...causes, ...(more > 0 ? [`and ${more} more`] : [])].join('; '), hint);
}

/** The path of the first difference. */
function differenceOf(a: unknown, b: unknown): FieldPath {
  if (!(hasFields(a) && hasFields(b))) return [];
  const name = Object.keys(a).find((each) => !isDeepStrictEqual(a[each], b[each]));
  return name === undefined ? [] : [name, ...differenceOf(a[name], b[name])];
}

/** What is stored is the schema's output, so that conditions see what a read gives. A read must leave that alone. */
export async function settled(schema: StandardSchemaV1, value: unknown, place: Place): Promise<unknown> {
  const output = await validated(schema, value, place);
  const again = isDeepStrictEqual(output, value) ? output : await validated(schema, output, place);
  if (!isDeepStrictEqual(output, again)) {
    const path = [...place.path, ...differenceOf(output, again)];
    throw faultAt({ path }, 'the schema would change it at every read', 'use codec.convert, which also has a way back');
  }
  // A schema need not name _id.
  const dropsId = place.path.length === 0 && hasFields(value) && hasFields(output) && !('_id' in output);
  return dropsId && value._id !== undefined ? { _id: value._id, ...output } : output;
}

export class SchemaMapper extends Mapper {
  override readonly seesAbsence = true;

  constructor(private readonly schema: StandardSchemaV1) {
    super();
  }

  async encode(value: unknown, place: Place): Promise<unknown> {
    return PLAIN.encode(place.use ? value : await settled(this.schema, value, place), place);
  }

  async decode(stored: unknown, place: Place): Promise<unknown> {
    return validated(this.schema, await PLAIN.decode(stored, place), place);
  }

  override member(step: Step, place: Place): Member {
    return PLAIN.member(step, place);
  }
}

/** Null and absent values pass through no codec, but a schema is asked about them. */
export function encodeIfAny(mapper: Mapper, value: unknown, place: Place): unknown {
  return (value === undefined || value === null) && !mapper.seesAbsence ? value : mapper.encode(value, place);
}

export function decodeIfAny(mapper: Mapper, stored: unknown, place: Place): unknown {
  return (stored === undefined || stored === null) && !mapper.seesAbsence ? stored : mapper.decode(stored, place);
}
