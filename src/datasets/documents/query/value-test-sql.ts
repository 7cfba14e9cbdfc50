import { holds, type RangeOperator, type Test } from '../../../ojai/condition.ts';
import { parseStored } from '../../../ojai/json-reader.ts';
import { writeJson } from '../../../ojai/json-writer.ts';
import { formatDouble, isNumeric, primitiveOf } from '../../../ojai/numbers.ts';
import { TAGS } from '../../../ojai/tags.ts';
import { isTagged, type Tagged, type TypeName, type Value } from '../../../ojai/value.ts';
import { allOfSql, type Bindings } from '../../../storage/sqlite/bindings.ts';
import type { Site } from './json-site.ts';

// SQL for a test on one value. SQLite decides plain JSON and the common tagged types by itself, and calls the
// reference evaluator for the rest. The result is 1 where the test holds, and 0 or NULL where it does not.

const WHOLE_TYPES = ['long', 'int', 'short', 'byte'] as const;

const MAX_LITERALS_SOUGHT = 2;

const PLAIN_TYPES: Partial<Record<TypeName, string>> = {
  null: "'null'",
  boolean: "'true', 'false'",
  string: "'text'",
  double: "'integer', 'real'",
  array: "'array'",
};

/** Values that SQLite compares as OJAI does, grouped by where it finds them. */
type Family = 'string' | 'number' | 'date' | 'time' | 'timestamp' | 'interval';

function nativeForm(value: Value): { family: Family; operand: string | number | bigint } | undefined {
  if (typeof value === 'string') return { family: 'string', operand: value };
  if (isNumeric(value)) {
    const operand = primitiveOf(value);
    return operand === undefined ? undefined : { family: 'number', operand };
  }
  if (!isTagged(value)) return undefined;
  const { type, value: operand } = value;
  return type === 'date' || type === 'time' || type === 'timestamp' || type === 'interval'
    ? { family: type, operand: operand as string | bigint }
    : undefined;
}

function operandJson(operand: string | number | bigint): string {
  if (typeof operand === 'number') return formatDouble(operand);
  return typeof operand === 'string' ? writeJson(operand) : String(operand);
}

class TestCompiler {
  constructor(
    private readonly bindings: Bindings,
    private readonly site: Site,
    private readonly test: Test,
  ) {}

  compile(): string {
    const { site, test } = this;
    switch (test.kind) {
      case 'exists':
        return `${site.type} IS NOT NULL`;
      case 'in':
        return this.among(test.values);
      case 'range':
        return this.range(test.operator, test.bound);
      case 'type':
        return this.ofType(test.type);
      case 'size':
        return `CASE ${site.type} WHEN 'array' THEN json_array_length(${site.json}) ${test.operator} ${this.bindings.bind(test.size)}
          WHEN 'text' THEN ${this.askAboutScalar()} WHEN 'object' THEN ${this.askAboutJson()} END`;
      case 'pattern': {
        // A call into JavaScript costs several times what a search in SQLite does, so few strings should get that far.
        const { prefix, isPrefixOnly, literals } = test.pattern;
        const place = (text: string): string => `instr(${site.scalar}, ${this.bindings.bind(text)})`;
        const longest = literals.filter((text) => text !== prefix).sort((a, b) => b.length - a.length);
        const mayFit = allOfSql([
          prefix && `${place(prefix)} = 1`,
          ...longest.slice(0, MAX_LITERALS_SOUGHT).map(place),
          `${site.type} = 'text'`,
        ]);
        return `CASE WHEN ${mayFit} THEN ${isPrefixOnly ? '1' : this.askAboutScalar()} END`;
      }
    }
  }

  private askAboutScalar(): string {
    return this.bindings.call((scalar) => Number(holds(this.test, scalar as string | number)), this.site.scalar);
  }

  private askAboutJson(): string {
    return this.bindings.call((json) => Number(holds(this.test, parseStored(String(json)))), this.site.json);
  }

  /** For any operand. A plain integer is always one that a DOUBLE holds exactly. */
  private askEvaluator(): string {
    const { type } = this.site;
    return `CASE WHEN ${type} IN ('object', 'array') THEN ${this.askAboutJson()}
      WHEN ${type} IN ('integer', 'real') THEN ${this.askAboutScalar()} END`;
  }

  private tagged(type: Tagged['type']): Site {
    return this.site.below([TAGS[type]]);
  }

  /** `comparison` is the SQL that follows the stored value, such as `< @p1`. */
  private compare(family: Family, comparison: string): string {
    const { type, scalar } = this.site;
    if (family === 'string') return `(${scalar} ${comparison} AND ${type} = 'text')`;
    if (family !== 'number') return `${this.tagged(family).scalar} ${comparison}`;
    const whole = `coalesce(${WHOLE_TYPES.map((wholeType) => this.tagged(wholeType).scalar).join(', ')})`;
    return `CASE ${type} WHEN 'integer' THEN ${scalar} ${comparison} WHEN 'real' THEN ${scalar} ${comparison}
      WHEN 'object' THEN coalesce(${whole} ${comparison}, ${this.askAboutJson()}) END`;
  }

  private among(values: readonly Value[]): string {
    const operands = new Map<Family, (string | number | bigint)[]>();
    const alternatives = new Set<string>();
    let needsEvaluator = false;
    for (const value of values) {
      const native = nativeForm(value);
      if (native) operands.get(native.family)?.push(native.operand) ?? operands.set(native.family, [native.operand]);
      else if (value === null || typeof value === 'boolean') alternatives.add(`${this.site.type} = '${value}'`);
      else needsEvaluator = true;
    }
    for (const [family, [first = '', ...more]] of operands) {
      // One parameter carries a list of any length.
      const list = (): string => this.bindings.bind(`[${[first, ...more].map(operandJson).join()}]`);
      const comparison =
        more.length === 0 ? `= ${this.bindings.bind(first)}` : `IN (SELECT value FROM json_each(${list()}))`;
      alternatives.add(this.compare(family, comparison));
    }
    if (needsEvaluator) alternatives.add(this.askEvaluator());
    return alternatives.size === 0 ? '0' : `(${[...alternatives].join(' OR ')})`;
  }

  private range(operator: RangeOperator, bound: Value): string {
    const native = nativeForm(bound);
    if (native) return this.compare(native.family, `${operator} ${this.bindings.bind(native.operand)}`);
    if (typeof bound !== 'boolean') return this.askEvaluator();
    return `(CASE ${this.site.type} WHEN 'false' THEN 0 WHEN 'true' THEN 1 END) ${operator} ${Number(bound)}`;
  }

  private ofType(type: TypeName): string {
    const plain = PLAIN_TYPES[type];
    if (plain) return `${this.site.type} IN (${plain})`;
    if (type in TAGS) return `${this.tagged(type as Tagged['type']).type} IS NOT NULL`;
    return `CASE ${this.site.type} WHEN 'object' THEN ${this.askAboutJson()} END`;
  }
}

export function compileTest(bindings: Bindings, site: Site, test: Test): string {
  return new TestCompiler(bindings, site, test).compile();
}
