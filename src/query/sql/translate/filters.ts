import type { RangeOperator } from '../../../ojai/condition.ts';
import type { Field, Filter } from '../sources/source.ts';
import type { Literal, LiteralType, Path, Term } from '../syntax/tree.ts';

/** The path within one table that a name stands for, if it does. */
export type PathIn = (name: Path) => Path | undefined;

const OPPOSITES: Readonly<Record<string, RangeOperator>> = { '<': '>=', '<=': '>', '>': '<=', '>=': '<' };
const MIRRORED: Readonly<Record<string, string>> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=', '=': '=', '<>': '<>' };
const LONGEST_PATTERN = 1000;

export function conjunctsOf(term: Term | undefined): Term[] {
  return !term ? [] : term.kind === 'call' && term.name === 'AND' ? term.args.flatMap(conjunctsOf) : [term];
}

export function fieldOf(term: Term | undefined, pathIn: PathIn): Field | undefined {
  const isDecoded =
    term?.kind === 'call' && term.name === 'CONVERT_FROM' && literalOf(term.args[1])?.text.toUpperCase() === 'UTF8';
  const inner = term?.kind === 'cast' ? term.operand : isDecoded ? term.args[0] : term;
  const path = inner?.kind === 'name' ? pathIn(inner.path) : undefined;
  return path && { path, cast: term?.kind === 'cast' ? term.type : isDecoded ? { name: 'VARCHAR' } : undefined };
}

function literalOf(term: Term | undefined): Literal | undefined {
  if (term?.kind === 'literal') return term.type === 'null' ? undefined : term;
  const cast = term?.kind === 'cast' && /^(DATE|TIME|TIMESTAMP)$/.test(term.type.name) ? term : undefined;
  const inner = cast && literalOf(cast.operand);
  // A cast to DATE would cut a time off.
  if (!cast || inner?.type !== 'string' || (cast.type.name !== 'TIMESTAMP' && /\d[ T]\d/.test(inner.text)))
    return undefined;
  return { type: cast.type.name.toLowerCase() as LiteralType, text: inner.text };
}

function testOf(name: string, field: Field, values: readonly Literal[], isNegated: boolean): Filter | undefined {
  const [first, second] = values;
  if (name === 'IS NULL' || name === 'IS NOT NULL')
    return { ...field, kind: 'null', isNegated: isNegated !== name.includes('NOT') };
  if (/^(=|<>|IN)$/.test(name)) return { ...field, kind: 'in', values, isNegated: isNegated !== (name === '<>') };
  const opposite = OPPOSITES[name];
  if (first && opposite)
    return { ...field, kind: 'range', operator: isNegated ? opposite : (name as RangeOperator), bound: first };
  if (name !== 'LIKE' || first?.type !== 'string' || first.text.length > LONGEST_PATTERN) return undefined;
  return { ...field, kind: 'like', pattern: first.text, escape: second?.text, isNegated };
}

/** The filter that holds exactly where a term is true, if the term is that simple. */
export function filterOf(term: Term, pathIn: PathIn, isNegated = false): Filter | undefined {
  if (term.kind !== 'call') {
    const field = fieldOf(term, pathIn);
    return field && testOf('=', field, [{ type: 'boolean', text: 'true' }], isNegated);
  }
  const { name, args } = term;
  const [first, ...rest] = args;
  if (name === 'NOT' && first) return filterOf(first, pathIn, !isNegated);
  if (name === 'AND' || name === 'OR') {
    const parts = args.flatMap((arg) => filterOf(arg, pathIn, isNegated) ?? []);
    return parts.length === args.length ? { kind: (name === 'AND') !== isNegated ? 'and' : 'or', parts } : undefined;
  }
  const mirrored = MIRRORED[name];
  if (mirrored && literalOf(first) && !literalOf(rest[0]))
    return filterOf({ ...term, name: mirrored, args: args.toReversed() }, pathIn, isNegated);
  const field = fieldOf(first, pathIn);
  const values = rest.flatMap((arg) => literalOf(arg) ?? []);
  return field && values.length === rest.length ? testOf(name, field, values, isNegated) : undefined;
}

/** Whether it fails for the row of NULLs that an outer join adds. */
export function rejectsNulls(filter: Filter): boolean {
  return 'parts' in filter ? filter.parts.every(rejectsNulls) : filter.kind !== 'null' || filter.isNegated;
}

/** A filter on the result of a query, as one on what the query reads. */
export function movedFilter(filter: Filter, moved: (field: Field) => Field | undefined): Filter | undefined {
  if (!('parts' in filter)) {
    const field = moved(filter);
    return field && { ...filter, ...field };
  }
  const parts = filter.parts.flatMap((part) => movedFilter(part, moved) ?? []);
  return parts.length === filter.parts.length ? { ...filter, parts } : undefined;
}
