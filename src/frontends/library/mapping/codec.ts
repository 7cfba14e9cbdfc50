import { types } from 'node:util';
import { once } from '../../../base/lazy.ts';
import { mistyped } from '../../../base/mistyped.ts';
import type { Class, ClassOptions, Codecs, Conversion, Mapping, UnionOptions } from '../api/codec.ts';
import type { Value } from '../api/values.ts';
import { checkOptions, returning, textArgument } from '../errors.ts';
import { hasFields, Tagged } from '../values.ts';
import { ListMapper, MapMapper, RecordMapper } from './containers.ts';
import { ConversionMapper, instancesOnly, PairsMapper, rawJson, storedAs } from './conversions.ts';
import { IndirectMapper } from './indirect.ts';
import { Mapper } from './mapper.ts';
import { ObjectMapper, type ObjectShape } from './object.ts';
import { UNNAMED, without } from './plain.ts';
import { isSchema, SchemaMapper } from './schema.ts';
import { UnionMapper } from './union.ts';

type Options = ClassOptions<Record<string, unknown>, Record<string, unknown>>;

const OBJECT_OPTIONS = ['fields', 'rename', 'ignore', 'defaults', 'id'] as const;

function requireFunction<T>(name: string, value: T): T {
  if (typeof value === 'function') return value;
  throw mistyped(name, 'a function or a class', value);
}

function mappersOf(mappings: object): Map<string, Mapper> {
  return new Map(Object.entries(mappings).map(([name, mapping]) => [name, mapperOf(mapping)]));
}

function shapeOf({ fields = {}, rename = {}, ignore = [], defaults = {}, id }: Options): ObjectShape {
  if (!Array.isArray(ignore)) throw mistyped('ignore', 'a list of names', ignore);
  return {
    fields: mappersOf(fields),
    rename: new Map(Object.entries(rename).map(([name, stored]) => [name, textArgument('a new name', stored)])),
    ignore: new Set(ignore),
    defaults: new Map(Object.entries(defaults)),
    id: id as ObjectShape['id'],
  };
}

/** `usual`, unless an override of the class is in force. */
function replaceable(type: Class<unknown>, usual: Mapper): Mapper {
  return new IndirectMapper((place) => {
    const override = place.overrides.findLast((each) => each.type === type);
    return override ? [override.mapper, without(place, override)] : [usual, place];
  }, type);
}

function usualMapperOf(type: Class<unknown>): Mapper {
  const { name, prototype } = type;
  if (type === Date) return instancesOnly(name, types.isDate);
  if (type === Uint8Array || type === Buffer) return instancesOnly(name, types.isUint8Array);
  if (type === Tagged) return instancesOnly('Tagged', (value) => value instanceof Tagged);
  if (type === Map) return new MapMapper(UNNAMED);
  if (prototype) return new ObjectMapper({ ...shapeOf({}), type });
  throw mistyped('a codec', 'a codec, a Standard Schema or a class', type);
}

export function mapperOf(mapping: unknown): Mapper {
  if (mapping instanceof Mapper) return mapping;
  // Some libraries' schemas are functions.
  if (isSchema(mapping)) return new SchemaMapper(mapping);
  if (typeof mapping !== 'function') throw mistyped('a codec', 'a codec, a Standard Schema or a class', mapping);
  return replaceable(mapping as Class<unknown>, usualMapperOf(mapping as Class<unknown>));
}

const MAKERS = {
  object(first: unknown, second: Options = {}): Mapper {
    const [schema, options] = isSchema(first) ? [first, second] : [undefined, first as Options];
    return new ObjectMapper({ ...shapeOf(checkOptions(options, OBJECT_OPTIONS)), schema });
  },
  class(type: Class<unknown>, options: Options = {}): Mapper {
    const { schema, create } = checkOptions(options, [...OBJECT_OPTIONS, 'schema', 'create']);
    if (schema !== undefined && !isSchema(schema)) throw mistyped('schema', 'a Standard Schema', schema);
    return replaceable(
      requireFunction('the class', type),
      new ObjectMapper({ ...shapeOf(options), type, schema, create }),
    );
  },
  union(variants: object, options: UnionOptions<unknown, unknown> = {}): Mapper {
    const { hint = '_hint', keepHint = false, variantOf } = checkOptions(options, ['hint', 'keepHint', 'variantOf']);
    if (!hasFields(variants) || Object.keys(variants).length === 0)
      throw mistyped('the variants', 'an object that names at least one', variants);
    return new UnionMapper({ variants: mappersOf(variants), hint: textArgument('hint', hint), keepHint, variantOf });
  },
  list: (element: unknown): Mapper => new ListMapper(mapperOf(element)),
  map: (entry: unknown = UNNAMED): Mapper => new MapMapper(mapperOf(entry)),
  record: (entry: unknown): Mapper => new RecordMapper(mapperOf(entry)),
  as: storedAs,
  rawJson,
  pairs(object: unknown, names: { key?: string; value?: string } = {}): Mapper {
    const { key = 'id', value = 'value' } = checkOptions(names, ['key', 'value']);
    return new PairsMapper(mapperOf(object), key, value);
  },
  convert(stored: unknown, conversion: Conversion<unknown, unknown>): Mapper {
    for (const name of ['encode', 'decode'] as const) requireFunction(name, conversion?.[name]);
    return new ConversionMapper(conversion, mapperOf(stored));
  },
  lazy(mapping: () => Mapping<unknown>): Mapper {
    requireFunction('the argument', mapping);
    const mapper = once(() => mapperOf(mapping()));
    return new IndirectMapper((place) => [mapper(), place]);
  },
  override(
    within: unknown,
    type: Class<unknown>,
    replacement: unknown,
    recognize?: (stored: Value) => boolean,
  ): Mapper {
    const inner = mapperOf(within);
    const override = { type: requireFunction('the type', type), mapper: mapperOf(replacement), recognize };
    // One that comes from further out has the last word.
    return new IndirectMapper((place) => [inner, { ...place, overrides: [override, ...place.overrides] }], inner.type);
  },
} satisfies Record<keyof Codecs, (...parameters: never[]) => Mapper>;

export const codec = Object.freeze(
  Object.fromEntries(
    Object.entries(MAKERS).map(([name, make]) => [
      name,
      (...parameters: unknown[]) => returning(() => Reflect.apply(make, undefined, parameters)),
    ]),
  ),
) as unknown as Codecs;
