import { TokenReader } from './tokens.ts';
import type { Call, FrameBound, LiteralType, Ordering, Query, Term, Window } from './tree.ts';
import { readIntervalUnit, readTypeSpec } from './type-names.ts';

type Start = { readonly start: number };

const COMPARISONS = ['=', '<>', '!=', '<=', '>=', '<', '>'];
const ARITHMETIC = [
  ['+', '-'],
  ['*', '/', '%', '||'],
];
const BARE_FUNCTIONS = /^(CURRENT_(DATE|TIME|TIMESTAMP|USER|SCHEMA)|LOCALTIME(STAMP)?|(SESSION_|SYSTEM_)?USER)$/;

/** Reads expressions. */
export abstract class TermParser extends TokenReader {
  abstract query(): Query;

  protected seesQuery(ahead = 0): boolean {
    return /^(SELECT|WITH|VALUES)$/.test(this.keyword(ahead));
  }

  term(): Term {
    return this.nested(() => this.chain('OR', () => this.chain('AND', () => this.negation())));
  }

  protected orderBy(): Ordering[] {
    if (!this.take('ORDER BY')) return [];
    return this.list(() => {
      const term = this.term();
      const isDescending = this.takeAny('ASC', 'DESC') === 'DESC';
      const nulls = this.takeAny('NULLS FIRST', 'NULLS LAST');
      return { term, isDescending, nullsFirst: nulls ? nulls === 'NULLS FIRST' : isDescending };
    });
  }

  protected window(): Window {
    if (!this.sees('(')) return { base: this.name(), partitionBy: [], orderBy: [] };
    return this.inBrackets(() => {
      const base = this.seesName() && !/^(PARTITION|ROWS|RANGE)$/.test(this.keyword()) ? this.name() : undefined;
      const partitionBy = this.take('PARTITION BY') ? this.list(() => this.term()) : [];
      const orderBy = this.orderBy();
      const unit = this.takeAny('ROWS', 'RANGE');
      if (!unit) return { base, partitionBy, orderBy };
      const hasTwo = this.take('BETWEEN');
      const first = this.frameBound();
      const last = hasTwo && this.expect('AND') ? this.frameBound() : { words: 'CURRENT ROW' };
      return { base, partitionBy, orderBy, frame: { unit, bounds: [first, last] } };
    });
  }

  private frameBound(): FrameBound {
    const words = this.takeAny('UNBOUNDED PRECEDING', 'UNBOUNDED FOLLOWING', 'CURRENT ROW');
    return words ? { words } : { distance: this.arithmetic(), words: this.expect('PRECEDING', 'FOLLOWING') };
  }

  private call(from: Start, name: string, ...args: Term[]): Call {
    return { kind: 'call', name, args, span: this.spanFrom(from) };
  }

  private literal(from: Start, type: LiteralType, text: string): Term {
    return { kind: 'literal', type, text, span: this.spanFrom(from) };
  }

  private subquery(from: Start, test: string, ...operands: Term[]): Term {
    const query = this.inBrackets(() => this.query());
    const spread = operands.flatMap((term) => (term.kind === 'call' && term.name === 'ROW' ? term.args : term));
    return { kind: 'subquery', test, operands: spread, query, span: this.spanFrom(from) };
  }

  private chain(operator: string, read: () => Term): Term {
    const first = read();
    const rest: Term[] = [];
    while (this.take(operator)) rest.push(read());
    return rest.length === 0 ? first : this.call(first.span, operator, first, ...rest);
  }

  private negation(): Term {
    const from = this.peek();
    if (!this.take('NOT')) return this.comparisons();
    const operand = this.nested(() => this.negation());
    return this.call(from, 'NOT', operand);
  }

  private comparisons(): Term {
    let left = this.arithmetic();
    for (let more = this.comparison(left); more; more = this.comparison(left)) left = more;
    return left;
  }

  private comparison(left: Term): Term | undefined {
    const { span } = left;
    const operator = this.takeAny(...COMPARISONS)?.replace('!=', '<>');
    if (operator) {
      const quantifier = this.seesQuery(2) ? this.takeAny('ALL', 'ANY', 'SOME') : undefined;
      if (quantifier) return this.subquery(span, `${operator} ${quantifier}`, left);
      return this.call(span, operator, left, this.arithmetic());
    }
    if (this.take('IS')) {
      const name = `IS ${this.take('NOT') ? 'NOT ' : ''}${this.expect('NULL', 'TRUE', 'FALSE', 'DISTINCT FROM')}`;
      return this.call(span, name, left, ...(name.endsWith('FROM') ? [this.arithmetic()] : []));
    }
    const isNegated = /^(IN|BETWEEN|I?LIKE|SIMILAR)$/.test(this.keyword(1)) && this.take('NOT');
    const test = this.membership(left);
    return test && isNegated ? this.call(span, 'NOT', test) : test;
  }

  private membership(left: Term): Term | undefined {
    const { span } = left;
    const name = this.takeAny('IN', 'BETWEEN', 'LIKE', 'ILIKE', 'SIMILAR TO');
    if (!name) return undefined;
    if (name === 'IN') {
      if (this.seesQuery(1)) return this.subquery(span, name, left);
      const values = this.inBrackets(() => this.list(() => this.term()));
      return { ...this.call(span, name), args: [left, ...values] };
    }
    const first = this.arithmetic();
    if (name !== 'BETWEEN')
      return this.call(span, name, left, first, ...(this.take('ESCAPE') ? [this.arithmetic()] : []));
    this.expect('AND');
    return this.call(span, 'AND', this.call(span, '>=', left, first), this.call(span, '<=', left, this.arithmetic()));
  }

  private arithmetic(level = 0): Term {
    const operators = ARITHMETIC[level];
    if (!operators) return this.signed();
    let left = this.arithmetic(level + 1);
    for (let operator = this.takeAny(...operators); operator; operator = this.takeAny(...operators))
      left = this.call(left.span, operator, left, this.arithmetic(level + 1));
    return left;
  }

  private signed(): Term {
    const from = this.peek();
    const sign = this.takeAny('-', '+');
    if (!sign) return this.withMembers(this.primary());
    if (sign === '-' && this.peek().kind === 'number') return this.literal(from, 'number', `-${this.next().text}`);
    const operand = this.nested(() => this.signed());
    return sign === '-' ? this.call(from, 'NEGATIVE', operand) : operand;
  }

  private withMembers(start: Term): Term {
    let operand = start;
    for (let mark = this.takeAny('.', '['); mark; mark = this.takeAny('.', '[')) {
      const isName = mark === '.' || this.peek().kind === 'string';
      const step = mark === '.' ? this.anyName() : isName ? this.next().text : this.wholeNumber();
      if (mark === '[') this.expect(']');
      const span = this.spanFrom(start.span);
      operand =
        operand.kind === 'name'
          ? { kind: 'name', path: [...operand.path, step], span }
          : { kind: 'member', operand, step, span };
    }
    return operand;
  }

  private primary(): Term {
    const from = this.peek();
    if (from.kind === 'number' || from.kind === 'string') return this.literal(from, from.kind, this.next().text);
    if (this.take('NULL')) return this.literal(from, 'null', 'NULL');
    if (this.takeAny('TRUE', 'FALSE')) return this.literal(from, 'boolean', from.text.toLowerCase());
    if (this.take('CASE')) return this.cases(from);
    if (this.take('EXISTS')) return this.subquery(from, 'EXISTS');
    if (this.sees('(')) {
      if (this.seesQuery(1)) return this.subquery(from, '');
      const items = this.inBrackets(() => this.list(() => this.term()));
      return items.length === 1 && items[0] ? items[0] : this.call(from, 'ROW', ...items);
    }
    const typed = this.typedLiteral();
    if (typed) return typed;
    if (this.keyword(1) === '(' && (this.seesName() || /^(CAST|LEFT|RIGHT)$/.test(this.keyword())))
      return this.functionCall();
    const name = this.name('an expression');
    const isFunction = BARE_FUNCTIONS.test(name.toUpperCase()) && !this.sees('.');
    return isFunction ? this.call(from, name.toUpperCase()) : { kind: 'name', path: [name], span: this.spanFrom(from) };
  }

  private typedLiteral(): Term | undefined {
    const from = this.peek();
    const valueKind = this.peek(1).kind;
    if (valueKind !== 'string' && valueKind !== 'number') return undefined;
    if (this.take('INTERVAL')) {
      const amount = this.literal(from, 'string', this.next().text);
      const unit = readIntervalUnit(this);
      if (!unit) throw this.unexpected('a unit of time', "write INTERVAL '10' HOUR");
      return this.call(from, 'INTERVAL', amount, this.literal(from, 'string', unit));
    }
    const type = this.takeAny('DATE', 'TIME', 'TIMESTAMP', 'X')?.toLowerCase().replace(/^x$/, 'binary');
    return type ? this.literal(from, type as LiteralType, this.expectKind('string', 'a quoted value')) : undefined;
  }

  private cases(from: Start): Term {
    const subject = this.sees('WHEN') ? undefined : this.term();
    const args: Term[] = [];
    do {
      this.expect('WHEN');
      const tests = subject ? this.list(() => this.term()) : [this.term()];
      args.push(...(subject ? [this.call(from, 'IN', subject, ...tests)] : tests));
      this.expect('THEN');
      args.push(this.term());
    } while (this.sees('WHEN'));
    args.push(this.take('ELSE') ? this.term() : this.literal(from, 'null', 'NULL'));
    this.expect('END');
    return this.call(from, 'CASE', ...args);
  }

  private functionCall(): Term {
    const from = this.next();
    const name = from.text.toUpperCase();
    this.expect('(');
    if (name === 'CAST') {
      const operand = this.term();
      this.expect('AS');
      const type = readTypeSpec(this);
      this.expect(')');
      return { kind: 'cast', operand, type, span: this.spanFrom(from) };
    }
    const isDistinct = this.takeAny('DISTINCT', 'ALL') === 'DISTINCT';
    const args = this.sees(')') || (name === 'COUNT' && this.take('*')) ? [] : this.argumentsOf(name);
    this.expect(')');
    const filter = this.take('FILTER ( WHERE') ? this.term() : undefined;
    if (filter) this.expect(')');
    const over = this.take('OVER') ? this.window() : undefined;
    return { ...this.call(from, name, ...args), isDistinct, filter, over };
  }

  /** A keyword among the arguments becomes a string. */
  private argumentsOf(name: string): Term[] {
    const from = this.peek();
    const string = (text: string): Term => this.literal(from, 'string', text);
    if (name === 'TRIM') {
      const side = string(this.takeAny('LEADING', 'TRAILING', 'BOTH') ?? 'BOTH');
      const first = this.sees('FROM') ? string(' ') : this.term();
      if (this.take('FROM')) return [side, this.term(), first];
      return [side, first, this.take(',') ? this.term() : string(' ')];
    }
    const startsWithUnit = /^(EXTRACT|TIMESTAMPADD|TIMESTAMPDIFF)$/.test(name);
    const args = [startsWithUnit ? string(this.anyName()) : name === 'POSITION' ? this.arithmetic() : this.term()];
    const separators = /^(EXTRACT|POSITION|SUBSTRING)$/.test(name) ? [',', 'FROM', 'FOR', 'IN'] : [','];
    while (this.takeAny(...separators)) args.push(this.term());
    return args;
  }
}
