// Resolves the column names in a query's expressions against its tables and those of the enclosing queries.
import { sqlString } from '../../../formats/duckdb-quoting.ts';
import { notValid, type Span, sqlError } from '../errors.ts';
import type { Staged } from '../sources/source.ts';
import { typeName } from '../staging/shape.ts';
import { isSameName, type Path } from '../syntax/tree.ts';
import { type Expression, NULL, textLiteral, typed } from './expression.ts';
import type { PlanNode } from './plan.ts';

export interface Column {
  readonly name: string;
  /** Its name in the engine. */
  readonly id: string;
  readonly value: Expression;
  readonly isImplicit?: boolean | undefined;
  /** A field of a database table, whose name keeps its case. */
  readonly isExact?: boolean | undefined;
}

/** A translated query. */
export interface Relation {
  readonly sql: string;
  readonly columns: readonly Column[];
  /** Set only for a source with no schema, where any name may be a column. */
  readonly absent?: Staged['absent'] | undefined;
  readonly plan: PlanNode;
}

export type Aliased = Relation & { readonly alias: string | undefined };

function named<T extends { name: string }>(
  all: readonly T[],
  name: string,
  isExact: (each: T) => unknown,
): T | undefined {
  return all.find((each) => each.name === name) ?? all.find((each) => !isExact(each) && isSameName(each.name, name));
}

export function columnOf({ columns }: Pick<Relation, 'columns'>, name: string): Column | undefined {
  return named(columns, name, ({ isExact }) => isExact);
}

/** A member that a map lacks is NULL. Arrays count from 0. */
export function memberOf(parent: Expression, step: string | number, span: Span): Expression {
  const { type, facts } = parent;
  const { isStored } = facts;
  if (facts.shape?.isMixed) requireOneType(parent, span);
  if (typeof step === 'number' && type.name === 'LIST' && type.element)
    return typed(`${parent}[${step + 1}]`, type.element, { isStored, shape: facts.shape?.element });
  if (type.name === 'MAP' && type.element) return typed(`${parent}[${sqlString(String(step))}]`, type.element);
  if (type.name === 'LIST')
    throw notValid(`an array has no member ${step}`, 'choose an element, as in a[0].b, or FLATTEN the array', span);
  const member = typeof step === 'string' && named(type.members ?? [], step, () => isStored);
  if (!member) return NULL;
  const shape = facts.shape?.find(member.name)?.shape;
  return typed(`struct_extract(${parent}, ${sqlString(member.key)})`, member.type, { isStored, shape });
}

/** Refuses a field whose type changes from record to record. */
export function requireOneType(
  value: Expression,
  span: Span,
  name = span.text.slice(span.start, span.end),
): Expression {
  const change = value.facts.shape?.typeChange();
  if (!change) return value;
  const [first, ...later] = change.kinds.map(typeName);
  const isAllNumbers = [first, ...later].every((name) => name === 'BIGINT' || name === 'DOUBLE');
  const mode = !value.facts.isStored && isAllNumbers ? 'readNumbersAsDouble' : 'allTextMode';
  const other = value.facts.isStored ? ' or ignoreSchemaChange => true' : '';
  const message = `Schema change: ${name}${change.path} is ${first} in some records and ${later.join(' or ')} in others`;
  throw sqlError('DATA_READ', message, `CAST it, or use a table function with ${mode} => true${other}`);
}

function absentColumn({ absent }: Pick<Relation, 'absent'>, name: string, span: Span): Expression {
  if (absent === 'blank' && isSameName(name, 'columns'))
    throw notValid('a file with headers has no array `columns`', 'use the names in its header', span);
  if (absent === 'null' || /^dir\d+$/i.test(name)) return NULL;
  if (absent === 'blank') return textLiteral('');
  const hint = absent
    ? 'text without headers has only columns[0], columns[1], ...; a table function takes extractHeader => true'
    : 'check its spelling, and that the inner query selects it';
  throw notValid(`Column '${name}' not found in any table`, hint, span);
}

/** The tables that a query's expressions can name, within those of the queries around it. */
export class Scope {
  constructor(
    readonly relations: readonly Aliased[],
    readonly outer: Scope | undefined,
    /** The columns that a join's USING clause has merged. */
    readonly merged: readonly Column[] = [],
  ) {}

  relationNamed(alias: string | number | undefined): Aliased | undefined {
    return this.relations.find((each) => isSameName(each.alias, alias)) ?? this.outer?.relationNamed(alias);
  }

  /** The column that this scope is known to have under a bare name. */
  find(name: string, span: Span): Expression | undefined {
    const merged = columnOf({ columns: this.merged }, name);
    if (merged) return merged.value;
    const all = this.relations.flatMap((relation) => columnOf(relation, name)?.value ?? []);
    const [found, other] = all.filter((value) => value !== NULL);
    if (other) throw notValid(`Column '${name}' is ambiguous`, "put its table's alias before it", span);
    return found ?? (all[0] && this.relations.every(({ absent }) => !absent) ? NULL : undefined);
  }

  resolve(path: Path, span: Span): Expression {
    const [first, second] = path;
    const isQualified = typeof second === 'string';
    const relation = isQualified ? this.relationNamed(first) : undefined;
    if (isQualified && !relation)
      throw notValid(
        `Table '${first}' not found`,
        `a nested field needs its table's alias, as in t.${first}.${second}`,
        span,
      );
    const name = String(relation ? second : first);
    const column = relation
      ? (columnOf(relation, name)?.value ?? absentColumn(relation, name, span))
      : this.bare(name, span);
    return path.slice(relation ? 2 : 1).reduce((parent, step) => memberOf(parent, step, span), column);
  }

  private bare(name: string, span: Span): Expression {
    const found = this.find(name, span);
    if (found) return found;
    const open = this.relations.find(({ absent }) => absent === 'null') ?? this.relations.find(({ absent }) => absent);
    if (!open && this.outer) return this.outer.bare(name, span);
    return absentColumn(open ?? {}, name, span);
  }
}
