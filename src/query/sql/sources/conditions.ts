import { MaprError } from '../../../base/errors.ts';
import type { IndexedField } from '../../../datasets/documents/indexes/definition.ts';
import type { CastType } from '../../../ojai/cast.ts';
import type { Condition, RangeOperator } from '../../../ojai/condition.ts';
import { type FieldPath, isSamePath, valueAt } from '../../../ojai/field-path.ts';
import { likePattern } from '../../../ojai/patterns.ts';
import { decodeTagged } from '../../../ojai/tags.ts';
import { type Tagged, type TypeName, typeOf, type Value, type ValueMap } from '../../../ojai/value.ts';
import { familyOf } from '../staging/shape.ts';
import type { Literal } from '../syntax/tree.ts';
import type { Field, FieldFilter, Filter } from './source.ts';

const CAST_TYPES: Readonly<Record<string, CastType>> = {
  BOOLEAN: 'boolean',
  VARCHAR: 'string',
  TINYINT: 'byte',
  SMALLINT: 'short',
  INTEGER: 'int',
  BIGINT: 'long',
  FLOAT: 'float',
  DOUBLE: 'double',
  DATE: 'date',
  TIME: 'time',
  TIMESTAMP: 'timestamp',
};

function castTypeOf({ cast }: Field): CastType | undefined {
  return cast?.precision === undefined ? CAST_TYPES[cast?.name ?? ''] : undefined;
}

export function isKeyOf(indexed: IndexedField, field: Field): boolean {
  return (
    isSamePath(indexed.path, field.path) &&
    (field.cast ? Boolean(indexed.cast) : true) &&
    indexed.cast === castTypeOf(field)
  );
}

function tagged(type: Tagged['type'], text: string): Value[] {
  try {
    return [decodeTagged(type, text, true)];
  } catch (error) {
    if (error instanceof MaprError) return [];
    throw error;
  }
}

function asNumber(text: string, kinds: ReadonlySet<TypeName>): Value[] {
  if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) || !Number.isFinite(Number(text))) return [];
  if (kinds.has('float')) return kinds.size === 1 ? tagged('float', text) : [];
  if (text.replace(/\D/g, '').length <= 15 || [...kinds].join() === 'double') return [Number(text)];
  return kinds.has('double') ? [] : tagged('decimal', text);
}

/** The stored values that SQL takes a literal to equal, one for each family of types. */
function formsOf({ type, text }: Literal, kinds: ReadonlySet<TypeName>): Value[] {
  if (type === 'number') return asNumber(text, kinds);
  if (type === 'binary') return [{ type, value: Buffer.from(text, 'hex') }];
  // A stored time has no smaller part than a millisecond.
  const moments = /\.\d{4}/.test(text)
    ? []
    : (['date', 'time', 'timestamp'] as const).flatMap((kind) => tagged(kind, text));
  const booleans = /^(true|false)$/i.test(text) ? [text.toLowerCase() === 'true'] : [];
  if (type !== 'string') return [...moments, ...booleans];
  return [text, { type: 'binary', value: Buffer.from(text) }, ...asNumber(text, kinds), ...moments, ...booleans];
}

const not = (part: Condition): Condition => ({ kind: 'not', part });
const HAS_VALUE: Condition = { kind: 'and', parts: [{ kind: 'exists' }, not({ kind: 'type', type: 'null' })] };

const ANY_TEXT = rangeTest('>=', '');

function literalsOf(filter: FieldFilter): readonly Literal[] {
  return filter.kind === 'in' ? filter.values : filter.kind === 'range' ? [filter.bound] : [];
}

function anyOf(parts: readonly Condition[]): Condition {
  return parts.length === 1 && parts[0] ? parts[0] : { kind: 'or', parts };
}

/** Turns filters into the conditions of a JSON table. */
export class ConditionWriter {
  /** Turns false once a condition lets more documents pass than its filter does. */
  isExact = true;

  constructor(
    /** The first few documents. Their types tell whether a literal needs a cast, as '2020-01-01' may. */
    private readonly sample: readonly ValueMap[],
    private readonly indexedFields: readonly IndexedField[],
    /** Whether the query sees a field as it is stored. */
    private readonly isAsStored: (path: FieldPath) => boolean,
  ) {}

  /** Undefined where the table cannot tell which documents pass. */
  conditionOf(filter: Filter): Condition | undefined {
    if ('parts' in filter) {
      const parts = filter.parts.flatMap((part) => this.conditionOf(part) ?? []);
      return parts.length === filter.parts.length ? { kind: filter.kind, parts } : undefined;
    }
    const { path } = filter;
    if (!this.isAsStored(path)) return undefined;
    const at = (part: Condition): Condition => ({ kind: 'at', path, part });
    if (!filter.cast) {
      if (filter.kind === 'null') return filter.isNegated ? at(HAS_VALUE) : not(at(HAS_VALUE));
      const kinds = this.kindsAt(path);
      const tests = this.testsOf(filter, kinds);
      if (!tests || kinds.size > 0) return tests && anyOf(tests.map(at));
      // The field may turn out to hold text, which only the engine can cast to a literal's type.
      this.isExact = false;
      return anyOf([...tests, ...(literalsOf(filter).some(({ type }) => type !== 'string') ? [ANY_TEXT] : [])].map(at));
    }
    const type = castTypeOf(filter);
    const isPrintedAlike = [...this.kindsAt(path)].every((kind) => kind !== 'timestamp' && kind !== 'binary');
    if (!type || (type === 'string' && !isPrintedAlike) || !this.indexedFields.some((each) => isKeyOf(each, filter)))
      return undefined;
    const tests = this.testsOf(filter, new Set([type]));
    return tests && anyOf(tests.map((part) => at({ kind: 'cast', type, part })));
  }

  kindsAt(path: FieldPath): Set<TypeName> {
    const kinds = new Set(this.sample.map((document) => typeOf(valueAt(document, path) ?? null)));
    kinds.delete('null');
    return kinds;
  }

  /** A value passes if it passes any of them. */
  private testsOf(filter: FieldFilter, kinds: ReadonlySet<TypeName>): Condition[] | undefined {
    if (filter.kind === 'null') return undefined;
    if (filter.kind === 'range')
      return this.valuesOf(filter.bound, kinds)?.map((bound) => rangeTest(filter.operator, bound));
    let test: Condition;
    if (filter.kind === 'like') {
      if (kinds.size > 0 && !kinds.has('string')) return undefined;
      test = { kind: 'pattern', pattern: likePattern(filter.pattern, filter.escape) };
    } else {
      const lists = filter.values.map((literal) => this.valuesOf(literal, kinds));
      if (lists.includes(undefined)) return undefined;
      test = { kind: 'in', values: lists.flatMap((list) => list ?? []) };
    }
    return [filter.isNegated ? { kind: 'and', parts: [HAS_VALUE, not(test)] } : test];
  }

  /** A literal in its own type, and in those that the field is seen to have. Undefined if it fits none of these. */
  private valuesOf(literal: Literal, kinds: ReadonlySet<TypeName>): Value[] | undefined {
    const forms = formsOf(literal, kinds);
    const families = [...kinds].map(familyOf);
    const fitting = forms.filter((form) => families.includes(familyOf(typeOf(form))));
    if (kinds.size === 0) return forms.length > 0 ? forms : undefined;
    const own = forms.filter((form) => familyOf(typeOf(form)) === literal.type && !fitting.includes(form));
    return fitting.length > 0 ? [...fitting, ...own] : undefined;
  }
}

function rangeTest(operator: RangeOperator, bound: Value): Condition {
  return { kind: 'range', operator, bound };
}
