import { Errno, hasId, MaprError } from '../../../base/errors.ts';
import { didYouMean } from '../../../base/suggest.ts';
import { sqlString } from '../../../formats/duckdb-quoting.ts';
import { parseJson } from '../../../ojai/json-reader.ts';
import { BOOLEAN, drillTypeName, isNumber } from '../engine/types.ts';
import { notValid, type Span, unreadable, unsupported } from '../errors.ts';
import { AGGREGATES, aggregateType, WINDOW_FUNCTIONS } from '../functions/aggregates.ts';
import { FUNCTION_NAMES, SCALAR_FUNCTIONS } from '../functions/all.ts';
import { alike, asText, castSql } from '../functions/conversions.ts';
import type { Template } from '../functions/define.ts';
import { requireScalar } from '../functions/operators.ts';
import { DRILL_JSON } from '../readers/json.ts';
import { EVERYTHING } from '../sources/source.ts';
import { Stage } from '../staging/stage.ts';
import type { Call, Ordering, Term, Window } from '../syntax/tree.ts';
import type { Context } from './context.ts';
import { Expression, NULL, typed } from './expression.ts';
import { literalOf, sessionValue } from './literals.ts';
import type { PlanNode } from './plan.ts';
import { memberOf, requireOneType, type Scope } from './scope.ts';

/** What a clause allows, and adds to the names of its scope. */
export interface Clause {
  readonly windows?: ReadonlyMap<string, Window>;
  /** The select item that a bare name stands for. */
  alias?(name: string, span: Span): Expression | undefined;
  flatten?(array: Expression): Expression;
  /** The rows that the clause works on, as they follow FROM. */
  rows?(): string;
}

export async function inTurn<T, U>(items: readonly T[], convert: (item: T, at: number) => Promise<U>): Promise<U[]> {
  const results: U[] = [];
  for (const item of items) results.push(await convert(item, results.length));
  return results;
}

export function orderingSql(value: Expression, { isDescending, nullsFirst }: Ordering): string[] {
  requireScalar(value, 'sorted');
  return value.facts.isConstant
    ? []
    : [`${value} ${isDescending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`];
}

function noSuchSignature({ name, span }: Pick<Call, 'name' | 'span'>, args: readonly Expression[]): MaprError {
  const types = args.map(({ type }) => `<${isNumber(type) ? 'NUMERIC' : drillTypeName(type).split(' ')[0]}>`);
  const usual = 'docs/sql.md lists the functions';
  const hint = FUNCTION_NAMES.includes(name)
    ? `check its arguments, or CAST them; ${usual}`
    : didYouMean(
        name,
        FUNCTION_NAMES.filter((each) => /^\w{3,}$/.test(each)),
        usual,
      );
  return notValid(`No match found for function signature ${name.toLowerCase()}(${types.join(', ')})`, hint, span);
}

/** Writes the expressions of one query in the engine's SQL. The engine says what type each has. */
export class TermWriter {
  constructor(
    private readonly context: Context,
    private readonly scope: Scope,
    private readonly clause: Clause = {},
    /** Receives the plans of subqueries. */
    readonly subplans: PlanNode[] = [],
  ) {}

  in(clause: Clause): TermWriter {
    return new TermWriter(this.context, this.scope, { ...this.clause, ...clause }, this.subplans);
  }

  async write(term: Term): Promise<Expression> {
    return requireOneType(await this.writeAnyTypes(term), term.span);
  }

  /** Tries a template on columns that have only the types of the arguments. */
  async apply(call: Pick<Call, 'name' | 'span'>, template: Template, args: readonly Expression[]): Promise<Expression> {
    const standIns = args.map((arg, at) =>
      arg.facts.isConstant ? arg : new Expression(`x${at}`, arg.type, arg.facts),
    );
    const columns = standIns.flatMap((arg) => (arg.facts.isConstant ? [] : `CAST(NULL AS ${arg.type.sql}) AS ${arg}`));
    const sql = template(args);
    if (sql === undefined) throw noSuchSignature(call, args);
    try {
      const probe = `SELECT ${template(standIns)} FROM (SELECT ${columns.join(', ') || 1})`;
      const type = await this.context.environment.engine.typeOf(probe);
      const isNeverNull = args.length > 0 && args.every(({ facts }) => facts.isRequired);
      return new Expression(sql, type, { isStored: args.some(({ facts }) => facts.isStored), isRequired: isNeverNull });
    } catch (error) {
      if (!hasId(error, Errno.invalid) || !error.message.startsWith('VALIDATION')) throw error;
      if (args.includes(NULL)) return NULL;
      throw noSuchSignature(call, args);
    }
  }

  private async writeAnyTypes(term: Term): Promise<Expression> {
    const { span } = term;
    switch (term.kind) {
      case 'literal':
        return literalOf(term, span);
      case 'name': {
        const [name, ...steps] = term.path;
        const item = typeof steps[0] === 'string' ? undefined : this.clause.alias?.(String(name), span);
        return item
          ? steps.reduce((parent, step) => memberOf(parent, step, span), item)
          : this.scope.resolve(term.path, span);
      }
      case 'member':
        return memberOf(await this.write(term.operand), term.step, span);
      case 'cast': {
        const isEmptyNull = this.context.environment.options.isOn('drill.exec.functions.cast_empty_string_to_null');
        const template: Template = ([value]) => value && castSql(value, term.type, isEmptyNull);
        return this.apply({ name: 'CAST', span }, template, [await this.writeAnyTypes(term.operand)]);
      }
      case 'subquery':
        return this.subquery(term);
      default:
        return this.call(term);
    }
  }

  private async call(call: Call): Promise<Expression> {
    const { name, span } = call;
    const grouped = AGGREGATES[name] ?? WINDOW_FUNCTIONS[name];
    const writer = grouped && !call.over ? this.in({ alias: undefined }) : this;
    const takesAnyTypes = /^(IS (NOT )?NULL|COUNT)$/.test(name) && !call.isDistinct;
    const args = await inTurn(call.args, (arg) => (takesAnyTypes ? writer.writeAnyTypes(arg) : writer.write(arg)));
    if (grouped) return writer.aggregate(call, grouped, args);
    if (call.over || call.filter || call.isDistinct)
      throw notValid(`${name} is not an aggregate`, 'leave out OVER, FILTER and DISTINCT', span);
    const [first, second] = args;
    if (name === 'FLATTEN' && first && !second) {
      if (!this.clause.flatten)
        throw unsupported(
          'FLATTEN works only in the select list',
          'filter or group its result in an outer query',
          span,
        );
      if (!first.is('LIST') && !first.is('NULL')) throw noSuchSignature(call, args);
      return this.clause.flatten(first);
    }
    if (name === 'CONVERT_FROM' && first && second?.facts.text?.toUpperCase() === 'JSON')
      return this.fromJson(call, first);
    return (
      sessionValue(call, args, this.context) ?? this.apply(call, SCALAR_FUNCTIONS[name] ?? (() => undefined), args)
    );
  }

  private async aggregate(call: Call, template: Template, args: readonly Expression[]): Promise<Expression> {
    const { name, span, over, isDistinct } = call;
    if (!over && !AGGREGATES[name]) throw notValid(`${name} needs an OVER clause`, 'add OVER (ORDER BY ...)', span);
    const plain = await this.apply(call, (given) => template(given)?.concat(over ? ' OVER ()' : ''), args);
    const called = isDistinct ? template(args)?.replace('(', '(DISTINCT ') : template(args);
    const filter = call.filter ? ` FILTER (WHERE ${await this.write(call.filter)})` : '';
    const whole = new Expression(
      `${called}${filter}${over ? ` OVER (${await this.window(over, span)})` : ''}`,
      plain.type,
    );
    const type = aggregateType(name, args);
    return type ? this.apply(call, ([value]) => `CAST(${value} AS ${type})`, [whole]) : whole;
  }

  private async window(own: Window, span: Span): Promise<string> {
    const base = own.base === undefined ? own : this.clause.windows?.get(own.base.toLowerCase());
    if (!base) throw notValid(`Window '${own.base}' not found`, 'define it in a WINDOW clause', span);
    const { unit, bounds = [] } = own.frame ?? base.frame ?? {};
    const keys = await inTurn(own.partitionBy.length > 0 ? own.partitionBy : base.partitionBy, (term) =>
      this.write(term),
    );
    const order = await inTurn(own.orderBy.length > 0 ? own.orderBy : base.orderBy, async (key) =>
      orderingSql(await this.write(key.term), key),
    );
    const ends = await inTurn(
      bounds,
      async ({ distance, words }) => `${distance ? await this.write(distance) : ''} ${words}`,
    );
    const parts = {
      'PARTITION BY': keys.join(', '),
      'ORDER BY': order.flat().join(', '),
      [`${unit} BETWEEN`]: ends.join(' AND '),
    };
    return Object.entries(parts)
      .flatMap(([words, sql]) => (sql ? `${words} ${sql}` : []))
      .join(' ');
  }

  private async subquery({ test, operands, query, span }: Term & { kind: 'subquery' }): Promise<Expression> {
    const { context, scope } = this;
    const demand = test === 'EXISTS' ? { ...EVERYTHING, isWhole: false } : EVERYTHING;
    const { sql, columns, plan } = await context.translate(query, { ...context, outer: scope }, demand);
    this.subplans.push(plan);
    if (test === 'EXISTS') return new Expression(`EXISTS (${sql})`, BOOLEAN);
    const [only] = columns;
    if (!only || columns.length !== Math.max(1, operands.length))
      throw notValid(`the subquery gives ${columns.length} columns`, `select ${Math.max(1, operands.length)}`, span);
    if (!test) return typed(`(${sql})`, only.value.type);
    const pairs = await inTurn(operands, async (operand, at) =>
      alike([await this.write(operand), columns[at]?.value ?? NULL], 'compared'),
    );
    const side = (at: number): string => pairs.map((pair) => pair[at]).join(', ');
    return new Expression(`((${side(0)}) ${test} (SELECT ${side(1)} FROM (${sql})))`, BOOLEAN);
  }

  /** The type of parsed JSON depends on the data, so the values are read once beforehand. */
  private async fromJson(call: Call, value: Expression): Promise<Expression> {
    const { engine } = this.context.environment;
    const rows = value.facts.isConstant ? '(SELECT 1)' : this.clause.rows?.();
    if (!rows)
      throw unsupported("CONVERT_FROM(..., 'JSON') cannot stand here", 'select it in an inner query', call.span);
    const stage = new Stage(engine, true);
    const texts = await engine.keep(`SELECT DISTINCT ${asText(value)} AS json FROM ${rows}`);
    for await (const batch of engine.stream(`FROM ${texts} WHERE json IS NOT NULL`)) {
      try {
        for (const [json] of batch) stage.learn(new Map([['value', parseJson(String(json), DRILL_JSON)]]));
      } catch (error) {
        if (!(error instanceof MaprError)) throw error;
        throw unreadable('CONVERT_FROM', `Error parsing JSON - ${error.message}`, 'filter such values out first');
      }
    }
    const { shape } = stage.shape.member('value');
    const parsed = await this.apply(
      call,
      ([text]) => text && `from_json(${asText(text)}, ${sqlString(JSON.stringify(shape.sqlType()))})`,
      [value],
    );
    return typed(parsed.sql, parsed.type, { shape });
  }
}
