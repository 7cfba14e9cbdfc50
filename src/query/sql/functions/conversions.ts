import { isComplex, isFloating, isMoment, isNumber, isWhole, scalarType, specSql } from '../engine/types.ts';
import { notValid } from '../errors.ts';
import type { TypeSpec } from '../syntax/tree.ts';
import { Expression } from '../translate/expression.ts';

export function asText(value: Expression): string {
  if (value.is('VARCHAR')) return value.sql;
  if (value.is('BLOB')) return `decode(${value})`;
  if (value.is('TIMESTAMP')) return `strftime(${value}, '%Y-%m-%d %H:%M:%S.%g')`;
  if (isComplex(value.type)) throw notValid('a map or an array is not text', "use CONVERT_TO(value, 'JSON')");
  return `CAST(${value} AS VARCHAR)`;
}

export function asBytes(value: Expression): string {
  return value.is('BLOB') ? value.sql : `encode(${asText(value)})`;
}

export function isTextual(value: Expression): boolean {
  return value.is('VARCHAR') || value.is('BLOB');
}

/** The engine would round '19.75', and take '0x1F' and '1_000'. */
function wholeFromText(text: string, type: string): string {
  return `CASE WHEN regexp_full_match(${text}, '\\s*[+-]?\\d+\\s*') THEN CAST(${text} AS ${type})
    WHEN ${text} IS NOT NULL THEN error('NumberFormatException: ' || ${text}) END`;
}

function fromText(text: string, type: string): string {
  if (isWhole(scalarType(type))) return wholeFromText(text, type);
  if (type === 'TIMESTAMP') return `CAST(CAST(${text} AS TIMESTAMPTZ) AS TIMESTAMP)`;
  return type === 'INTERVAL' ? intervalFromText(text) : `CAST(${text} AS ${type})`;
}

/** ISO 8601 periods, such as P1Y2M3DT4H5M6S. */
function intervalFromText(text: string): string {
  const period = `'^P(?:(-?\\d+)Y)?(?:(-?\\d+)M)?(?:(-?\\d+)D)?(?:T(?:(-?\\d+)H)?(?:(-?\\d+)M)?(?:(-?[\\d.]+)S)?)?$'`;
  const parts = ['years', 'months', 'days', 'hours', 'minutes', 'seconds'].map(
    (unit, at) => `coalesce(nullif(regexp_extract(${text}, ${period}, ${at + 1}), ''), '0') || ' ${unit} '`,
  );
  return `CAST(CASE WHEN regexp_matches(${text}, ${period}) THEN ${parts.join(' || ')} ELSE ${text} END AS INTERVAL)`;
}

export function castSql(value: Expression, spec: TypeSpec, isEmptyNull = false): string {
  const [target, type] = [scalarType(spec.name), specSql(spec)];
  if (value.is('NULL')) return `CAST(NULL AS ${type})`;
  if (spec.name === 'BLOB') return asBytes(value);
  if (spec.name === 'VARCHAR') {
    // As the key of a CAST index has it.
    const isStoredDouble = value.facts.isStored && value.facts.shape && isFloating(value.type);
    const text = isStoredDouble ? `regexp_replace(${asText(value)}, '\\.0$', '')` : asText(value);
    return spec.precision === undefined ? text : `left(${text}, ${spec.precision})`;
  }
  if (isTextual(value)) {
    const text = isEmptyNull ? `nullif(${asText(value)}, '')` : asText(value);
    // In a field of mixed types, this may have been a number.
    const mayRound = isWhole(target) && (value.facts.shape?.kinds.size ?? 1) > 1;
    return mayRound ? `CAST(${text} AS ${type})` : fromText(text, type);
  }
  if (isNumber(value.type) && isMoment(target)) return `CAST(epoch_ms(CAST(${value} AS BIGINT)) AS ${type})`;
  if (isComplex(value.type)) throw notValid('a map or an array cannot be cast', 'cast one of its members');
  return `CAST(${isFloating(value.type) && isWhole(target) ? `round(${value})` : value} AS ${type})`;
}

export function converted(value: Expression, spec: TypeSpec): Expression {
  return value.is(spec.name) ? value : new Expression(castSql(value, spec), scalarType(spec.name));
}

/** Drill's implicit casts: beside a value of another type, text takes that type. */
export function alike(values: readonly Expression[], numbers: 'compared' | 'kept'): Expression[] {
  const other = values.find((value) => !isTextual(value) && !value.is('NULL'))?.type;
  if (!other) {
    const hasBytes = values.some((value) => value.is('BLOB'));
    return values.map((value) => (hasBytes && value.is('VARCHAR') ? converted(value, { name: 'BLOB' }) : value));
  }
  let spec: TypeSpec = { name: other.name };
  // '19.75' can be compared with 10, and a long id keeps its digits.
  if (isNumber(other) && (numbers === 'compared' || !isWhole(other)))
    spec =
      other.name === 'BIGINT' ? { name: 'DECIMAL', scale: 12 } : { name: other.name === 'FLOAT' ? 'FLOAT' : 'DOUBLE' };
  else if (other.name === 'DATE' && numbers === 'compared') spec = { name: 'TIMESTAMP' };
  return values.map((value) => (isTextual(value) && !isComplex(other) ? converted(value, spec) : value));
}
