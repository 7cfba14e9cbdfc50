// Reads the parsed arguments of an HBase shell command as the types that the command needs.
import { invalidAt, MaprError } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';
import { type Bytes, isLong, textOf } from '../../datasets/cells/bytes.ts';
import type { Value } from './parse.ts';
import { offsetOfByte } from './strings.ts';

export type Options<Key extends string> = Readonly<Partial<Record<Key, Argument>>>;

/** One argument of a statement. Its errors point at its place in the statement. */
export class Argument {
  constructor(
    private readonly statement: string,
    private readonly value: Value,
    private readonly hint: string,
  ) {}

  get kind(): Value['kind'] {
    return this.value.kind;
  }

  fault(cause: string, hint = this.hint): MaprError {
    return invalidAt(this.statement, this.value.at, cause, hint);
  }

  /** Reads the argument as bytes. A number gives its digits. */
  bytes(): Bytes {
    const { value } = this;
    if ('bytes' in value) return value.bytes;
    if (value.kind === 'boolean') return String(value.isTrue);
    throw this.fault('expected a string');
  }

  text(): string {
    return textOf(this.bytes());
  }

  /** Reads a 64-bit integer, which may be quoted. */
  long(lowest = -(2n ** 63n)): bigint {
    const digits = 'bytes' in this.value ? this.value.bytes : '';
    if (!/^-?\d{1,19}$/.test(digits) || !isLong(BigInt(digits))) throw this.fault('expected a whole number');
    if (BigInt(digits) < lowest) throw this.fault(`expected a number from ${lowest} up`);
    return BigInt(digits);
  }

  integer(lowest: number, highest = Number.POSITIVE_INFINITY): number {
    const number = Number(this.long(BigInt(lowest)));
    if (number <= highest) return number;
    throw this.fault(`expected a number up to ${highest}`);
  }

  boolean(): boolean {
    return this.choice(['TRUE', 'FALSE']) === 'TRUE';
  }

  /** Reads one of `choices`, ignoring case. */
  choice<Choice extends string>(choices: readonly Choice[]): Choice {
    const typed = this.text().toUpperCase();
    const chosen = choices.find((known) => known === typed);
    if (chosen) return chosen;
    throw this.fault(`expected one of ${choices.join(', ').toLowerCase()}`);
  }

  /** Reads a list. A single value counts as a list of one. */
  list(): Argument[] {
    return this.value.kind === 'list' ? this.value.items.map((item) => this.inner(item)) : [this];
  }

  /** An option that is nil counts as left out. Any key but the `known` ones is an error, unless `onOther` takes it. */
  options<Key extends string>(known: readonly Key[], onOther?: (key: string) => void): Options<Key> {
    if (this.value.kind !== 'hash') throw this.fault('expected options, as in {KEY => value}');
    const found = new Map<string, Argument>();
    for (const [key, value] of this.value.entries) {
      const written = this.inner(key);
      const name = written.text();
      if (found.has(name)) throw written.fault(`${name} is given twice`, 'give it once');
      if (known.includes(name as Key)) {
        if (value.kind !== 'nil') found.set(name, this.inner(value));
      } else if (onOther) onOther(name);
      else throw written.fault(`unknown option ${quote(name)}`, didYouMean(name, known));
    }
    return Object.fromEntries(found) as Options<Key>;
  }

  /** Hands its bytes to a parser, whose faults then point at the character in the statement. */
  parsed<T>(parse: (bytes: Bytes) => T): T {
    const { statement, value } = this;
    const bytes = this.bytes();
    try {
      return parse(bytes);
    } catch (error) {
      if (!(error instanceof MaprError)) throw error;
      const { excerpt } = error.details;
      const isInside = excerpt?.text === bytes && /['"]/.test(statement.charAt(value.at));
      const offset = isInside ? offsetOfByte(statement, value.at, excerpt.offset) : value.at;
      throw error.with({ excerpt: { text: statement, offset } });
    }
  }

  private inner(value: Value): Argument {
    return new Argument(this.statement, value, this.hint);
  }
}

/** The arguments of one command, taken from the front. */
export class Arguments {
  private readonly rest: Argument[];

  constructor(
    private readonly statement: string,
    values: readonly Value[],
    private readonly hint: string,
  ) {
    this.rest = values.map((value) => new Argument(statement, value, hint));
  }

  next(name: string): Argument {
    const argument = this.rest.shift();
    if (argument) return argument;
    throw invalidAt(
      this.statement,
      this.statement.length,
      `wrong number of arguments: the ${name} is missing`,
      this.hint,
    );
  }

  /** Takes the next argument, if any. A hash of options is not taken, and nil counts as omitted. */
  optional(): Argument | undefined {
    const argument = this.rest[0]?.kind === 'hash' ? undefined : this.rest.shift();
    return argument?.kind === 'nil' ? undefined : argument;
  }

  /** Takes the options that come last, if there are any. */
  options<Key extends string>(known: readonly Key[]): Options<Key> {
    return (this.rest.at(-1)?.kind === 'hash' && this.rest.pop()?.options(known)) || ({} as Options<Key>);
  }

  all(): Argument[] {
    return this.rest.splice(0);
  }

  end(): void {
    const [extra] = this.rest;
    if (extra) throw extra.fault('wrong number of arguments: this one is too many');
  }
}
