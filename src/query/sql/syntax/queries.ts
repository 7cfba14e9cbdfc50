import { sqlError } from '../errors.ts';
import { TermParser } from './terms.ts';
import type {
  From,
  FromLeaf,
  Join,
  NamedQuery,
  Parameter,
  Query,
  QueryBody,
  Select,
  SelectItem,
  TableName,
  Term,
  Window,
} from './tree.ts';

const SET_OPERATORS = [['UNION', 'EXCEPT', 'MINUS'], ['INTERSECT']];

/** Reads queries. */
export class QueryParser extends TermParser {
  query(): Query {
    return this.nested(() => {
      const from = this.peek();
      const named = this.take('WITH') ? this.list(() => this.namedQuery()) : [];
      const body = this.setOperation();
      return { kind: 'query', named, body, orderBy: this.orderBy(), ...this.paging(), span: this.spanFrom(from) };
    });
  }

  tableName(): TableName {
    const from = this.peek();
    return { names: this.dottedName(), span: this.spanFrom(from) };
  }

  columnNames(): string[] | undefined {
    return this.sees('(') ? this.inBrackets(() => this.list(() => this.name())) : undefined;
  }

  private namedQuery(): NamedQuery {
    const [name, columnNames] = [this.name(), this.columnNames()];
    this.expect('AS');
    return { name, columnNames, query: this.inBrackets(() => this.query()) };
  }

  private paging(): Pick<Query, 'limit' | 'offset'> {
    const readOffset = (): number | undefined => {
      const count = this.take('OFFSET') ? this.wholeNumber() : undefined;
      if (count !== undefined) this.takeAny('ROWS', 'ROW');
      return count;
    };
    const offset = readOffset();
    if (this.takeAny('FETCH FIRST', 'FETCH NEXT')) {
      const limit = this.peek().kind === 'number' ? this.wholeNumber() : 1;
      this.expect('ROWS ONLY', 'ROW ONLY');
      return { offset, limit };
    }
    const limit = !this.take('LIMIT ALL') && this.take('LIMIT') ? this.wholeNumber() : undefined;
    if (offset === undefined && limit !== undefined && this.take(','))
      return { offset: limit, limit: this.wholeNumber() };
    return { limit, offset: offset ?? readOffset() };
  }

  private setOperation(level = 0): QueryBody {
    const operators = SET_OPERATORS[level];
    if (!operators) return this.simpleQuery();
    const from = this.peek();
    let body = this.setOperation(level + 1);
    for (let word = this.takeAny(...operators); word; word = this.takeAny(...operators)) {
      const operator = word.replace('MINUS', 'EXCEPT') + (this.takeAny('ALL', 'DISTINCT') === 'ALL' ? ' ALL' : '');
      const earlier = body.kind === 'set' && body.operator === operator ? body.sides : [body];
      body = { kind: 'set', operator, sides: [...earlier, this.setOperation(level + 1)], span: this.spanFrom(from) };
    }
    return body;
  }

  private simpleQuery(): QueryBody {
    const from = this.peek();
    if (this.sees('(')) return this.inBrackets(() => this.query());
    if (this.expect('SELECT', 'VALUES') === 'SELECT') return this.select();
    const rows = this.list(() => this.term()).map((row) =>
      row.kind === 'call' && row.name === 'ROW' ? row.args : [row],
    );
    return { kind: 'values', rows, span: this.spanFrom(from) };
  }

  private select(): Select {
    const termAfter = (word: string): Term | undefined => (this.take(word) ? this.term() : undefined);
    const namedWindow = (): [string, Window] => {
      const name = this.name().toLowerCase();
      this.expect('AS');
      return [name, this.window()];
    };
    return {
      kind: 'select',
      isDistinct: this.takeAny('DISTINCT', 'ALL') === 'DISTINCT',
      items: this.list(() => this.selectItem()),
      from: this.take('FROM') ? this.joins() : undefined,
      where: termAfter('WHERE'),
      groupBy: this.take('GROUP BY') ? (this.take('( )') ? [] : this.list(() => this.term())) : undefined,
      having: termAfter('HAVING'),
      windows: new Map(this.take('WINDOW') ? this.list(namedWindow) : []),
      qualify: termAfter('QUALIFY'),
    };
  }

  private selectItem(): SelectItem {
    const from = this.peek();
    const table = this.keyword(1) === '.' && this.keyword(2) === '*' ? this.name() : undefined;
    if (this.take(table === undefined ? '*' : '. *')) return { kind: 'star', table, span: this.spanFrom(from) };
    return { kind: 'term', term: this.term(), alias: this.alias() };
  }

  private alias(): string | undefined {
    return this.take('AS') || this.seesName() ? this.name() : undefined;
  }

  private joins(): From {
    const from = this.peek();
    let left = this.fromItem();
    for (let join = this.join(left); join; join = this.join(left)) left = { ...join, span: this.spanFrom(from) };
    return left;
  }

  private join(left: From): Omit<Join, 'span'> | undefined {
    if (this.takeAny(',', 'CROSS JOIN')) return { kind: 'join', type: 'INNER', left, right: this.fromItem() };
    if (!/^(NATURAL|INNER|LEFT|RIGHT|FULL|JOIN)$/.test(this.keyword())) return undefined;
    const isNatural = this.take('NATURAL');
    const type = this.takeAny('INNER', 'LEFT', 'RIGHT', 'FULL') ?? 'INNER';
    if (type !== 'INNER') this.take('OUTER');
    this.expect('JOIN');
    const join = { kind: 'join', type, left, right: this.fromItem() } as const;
    if (isNatural) return { ...join, using: 'natural' };
    if (this.expect('ON', 'USING') === 'ON') return { ...join, on: this.term() };
    return { ...join, using: this.inBrackets(() => this.list(() => this.name())) };
  }

  private fromItem(): From {
    let brackets = 0;
    while (this.keyword(brackets) === '(') brackets++;
    if (brackets > 0 && !this.seesQuery(brackets)) return this.inBrackets(() => this.nested(() => this.joins()));
    const leaf = this.fromLeaf();
    const alias = this.alias();
    return { ...leaf, alias, columnNames: alias === undefined ? undefined : this.columnNames() };
  }

  private fromLeaf(): FromLeaf {
    const isLateral = this.take('LATERAL');
    if (this.sees('(')) return { kind: 'query', query: this.inBrackets(() => this.query()), isLateral };
    if (this.sees('UNNEST (') && this.take('UNNEST'))
      return { kind: 'unnest', array: this.inBrackets(() => this.term()) };
    if (!this.take('TABLE')) return { kind: 'table', ...this.tableName() };
    return this.inBrackets(() => ({
      kind: 'table',
      ...this.tableName(),
      parameters: this.inBrackets(() => (this.sees(')') ? [] : this.list(() => this.parameter()))),
    }));
  }

  private parameter(): Parameter {
    const from = this.peek();
    const name = this.anyName();
    this.expect('=>');
    const value = this.term();
    if (value.kind === 'literal') return { name, value, span: this.spanFrom(from) };
    throw sqlError('PARSE', `${name} must be a literal`, "write 'text', a number, true or false", value.span);
  }
}

export function parseQuery(text: string): Query {
  const parser = new QueryParser(text);
  const query = parser.query();
  parser.expectKind('end', 'the end of the query');
  return query;
}
