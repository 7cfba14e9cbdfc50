// The in-memory form of OJAI values: JSON's types, plus tagged values for the types that JSON lacks.

/** A plain `number` is a DOUBLE. Maps are `Map`s: objects reorder integer-like keys and treat `__proto__` specially. */
export type Value = null | boolean | string | number | Tagged | Value[] | ValueMap;
export type ValueMap = Map<string, Value>;

/** The eleven types that JSON lacks. Dates and times hold their canonical text, which sorts as they do. */
export type Tagged =
  | { readonly type: WholeType | 'interval'; readonly value: bigint }
  | { readonly type: 'float'; readonly value: number }
  | { readonly type: 'decimal' | 'date' | 'time' | 'timestamp'; readonly value: string }
  | { readonly type: 'binary'; readonly value: Buffer };

export type WholeType = 'byte' | 'short' | 'int' | 'long';

/** The type names are in the order of OJAI's type codes, which start at 1. */
export const TYPE_NAMES = [
  'null',
  'boolean',
  'string',
  'byte',
  'short',
  'int',
  'long',
  'float',
  'double',
  'decimal',
  'date',
  'time',
  'timestamp',
  'interval',
  'binary',
  'map',
  'array',
] as const;

export type TypeName = (typeof TYPE_NAMES)[number];

export const MAX_DOCUMENT_BYTES = 32 * 1024 * 1024;
export const MAX_NESTING = 500;
export const MAX_ID_BYTES = 64 * 1024;

export function isMap(value: Value | undefined): value is ValueMap {
  return value instanceof Map;
}

export function isTagged(value: Value | undefined): value is Tagged {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Map);
}

export function bytesOf(value: Value | undefined): Buffer | undefined {
  return isTagged(value) && value.type === 'binary' ? value.value : undefined;
}

export function typeOf(value: Value): TypeName {
  if (value === null) return 'null';
  if (typeof value === 'string') return 'string';
  if (typeof value === 'number') return 'double';
  if (typeof value === 'boolean') return 'boolean';
  if (Array.isArray(value)) return 'array';
  return isMap(value) ? 'map' : value.type;
}

/** The type with its article, for messages: "an INT". */
export function describeType(value: Value): string {
  const name = typeOf(value).toUpperCase();
  return `${/^[AI]/.test(name) ? 'an' : 'a'} ${name}`;
}
