// Parses HBase filter strings, such as `PrefixFilter('a') AND KeyOnlyFilter()`, into a plan that a scan can run.
import { invalidAt, type MaprError } from '../../../base/errors.ts';
import { didYouMean } from '../../../base/suggest.ts';
import type { Bytes } from '../bytes.ts';
import { type Argument, FilterArguments } from './arguments.ts';
import { allOf, anyOf, skipping, untilRejected } from './combine.ts';
import type { Filter, FilterPlan, ScanDirection } from './filter.ts';
import { allFilters, findFilter, KEYWORDS } from './registry.ts';

const MAX_FILTER_NESTING = 100;

const SPACE = /[ \t\r\n]*/y;
const WORD = /[A-Za-z_]\w*/y;
const BARE_ARGUMENT = /[^ \t\r\n,()']+/y;

class FilterParser {
  private at = 0;

  constructor(private readonly source: Bytes) {}

  parse(): FilterPlan {
    const plan = this.expression(0);
    if (this.peek() === ')') throw this.mismatched(this.at, 'remove it, or open it');
    if (this.peek() !== undefined) throw this.expectedKeyword();
    return plan;
  }

  private expression(depth: number): FilterPlan {
    return this.chain('OR', anyOf, () => this.chain('AND', allOf, () => this.unary(depth)));
  }

  private chain(
    keyword: string,
    join: (parts: Filter[], direction: ScanDirection) => Filter,
    read: () => FilterPlan,
  ): FilterPlan {
    const first = read();
    const plans = [first];
    while (this.takeKeyword(keyword)) plans.push(read());
    return plans.length === 1
      ? first
      : (direction) =>
          join(
            plans.map((plan) => plan(direction)),
            direction,
          );
  }

  private unary(depth: number): FilterPlan {
    const next = this.peek();
    const start = this.at;
    if (depth > MAX_FILTER_NESTING)
      throw this.fault(`filters nest at most ${MAX_FILTER_NESTING} deep`, 'join them with AND and OR on one level');
    const wrap = this.takeKeyword('SKIP') ? skipping : this.takeKeyword('WHILE') ? untilRejected : undefined;
    if (wrap) {
      const inner = this.unary(depth + 1);
      return (direction) => wrap(inner(direction));
    }
    if (next !== '(') return this.call();
    this.at++;
    const plan = this.expression(depth + 1);
    if (this.peek() === undefined) throw this.mismatched(start, 'close it');
    if (this.peek() !== ')') throw this.expectedKeyword();
    this.at++;
    return plan;
  }

  private call(): FilterPlan {
    const { source, at: start } = this;
    const name = this.look(WORD);
    if (name === '' || KEYWORDS.includes(name))
      throw this.fault('expected a filter', "write one as in PrefixFilter('a')");
    const definition = findFilter(name);
    if (!definition) throw invalidAt(source, start, `Filter Name ${name.slice(0, 100)} not supported`, hintFor(name));
    const usage = `${definition.name}(${definition.usage})`;
    this.at += name.length;
    if (this.peek() !== '(') throw this.fault(`expected "(" after ${name}`, `write ${usage}`);
    const args = this.argumentList(usage);
    return definition.read(new FilterArguments(source, { start, end: this.at, usage }, args));
  }

  private argumentList(usage: string): Argument[] {
    const opening = this.at++;
    const args: Argument[] = [];
    while (this.peek() !== ')') {
      if (this.peek() === undefined) throw this.mismatched(opening, 'close it');
      if (args.length > 0 && this.source[this.at] !== ',') throw this.fault('expected "," or ")"', `write ${usage}`);
      if (args.length > 0) this.at++;
      args.push(this.argument(usage));
    }
    this.at++;
    return args;
  }

  private argument(usage: string): Argument {
    const isQuoted = this.peek() === "'";
    const { source, at } = this;
    if (!isQuoted) {
      const text = this.look(BARE_ARGUMENT);
      if (text === '') throw this.fault('expected an argument', `write ${usage}`);
      this.at += text.length;
      return { text, isQuoted, at };
    }
    let end = source.indexOf("'", at + 1);
    while (end >= 0 && source[end + 1] === "'") end = source.indexOf("'", end + 2);
    if (end < 0) throw this.fault('this quote is never closed', "close it; a quote inside is written ''");
    this.at = end + 1;
    return { text: source.slice(at + 1, end).replaceAll("''", "'"), isQuoted, at };
  }

  private look(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    return pattern.exec(this.source)?.[0] ?? '';
  }

  /** Moves to the next character that is no space, and returns it. */
  private peek(): string | undefined {
    this.at += this.look(SPACE).length;
    return this.source[this.at];
  }

  private takeKeyword(keyword: string): boolean {
    const isThere = this.peek() !== undefined && this.look(WORD) === keyword;
    if (isThere) this.at += keyword.length;
    return isThere;
  }

  private expectedKeyword(): MaprError {
    return this.fault('expected AND or OR', 'join filters with AND or OR, in capitals');
  }

  private mismatched(at: number, hint: string): MaprError {
    return invalidAt(this.source, at, 'Mismatched parenthesis', hint);
  }

  private fault(cause: string, hint: string): MaprError {
    return invalidAt(this.source, this.at, `Incorrect Filter String: ${cause}`, hint);
  }
}

function hintFor(name: string): string {
  if (name === 'NOT') return 'there is no NOT; use != instead';
  const keyword = { SkipFilter: 'SKIP', WhileMatchFilter: 'WHILE' }[name as 'SkipFilter'];
  if (typeof keyword === 'string') return `write ${keyword} before a filter`;
  return didYouMean(name, [...allFilters().map((each) => each.name), ...KEYWORDS], '"show_filters" lists the filters');
}

/** Reads HBase's filter language. An error's excerpt has the offset of the faulty byte. */
export function parseFilter(source: Bytes): FilterPlan {
  return new FilterParser(source).parse();
}
