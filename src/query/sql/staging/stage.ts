// Stages the records of a source for DuckDB, which has no access to the cluster's files.
import { appendFileSync } from 'node:fs';
import { onHostPath } from '../../../base/path-errors.ts';
import { sqlName, sqlString } from '../../../formats/duckdb-quoting.ts';
import { encodeTagged } from '../../../ojai/tags.ts';
import { isMap, type TypeName, type Value, type ValueMap } from '../../../ojai/value.ts';
import type { QueryEngine } from '../engine/engine.ts';
import { KEY_MARK } from '../engine/types.ts';
import { escapedBytes } from '../engine/values.ts';
import type { SourceColumn } from '../sources/source.ts';
import { Shape } from './shape.ts';
import { type Notation, patternOf, withoutTags } from './shape-pattern.ts';

const WRITE_CHARACTERS = 1 << 18;
const FIRST_PATTERN_AFTER = 32;
const SMALLEST_BUFFER_BYTES = 1 << 21;
/** A longer match could run the regular expression out of stack. */
const LONGEST_MATCH = 1 << 20;

/** The column that says which file or table of several a record came from. */
export const PART_COLUMN = sqlName(KEY_MARK);

/** Adds a value's type to the inferred shape, and returns the value as JSON for the engine. */
function staged(value: Value, shape: Shape): string {
  shape.note(value);
  if (typeof value === 'string') return JSON.stringify(value.toWellFormed());
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `[${value.map((item) => staged(item, shape.elements())).join(',')}]`;
  if (isMap(value)) {
    const members = new Map<string, string>();
    shape.separate([...value.keys()]);
    for (const [name, inner] of value) {
      const { key, shape: own } = shape.member(name.toWellFormed());
      members.set(key, `${JSON.stringify(key)}:${staged(inner, own)}`);
    }
    return `{${[...members.values()].join(',')}}`;
  }
  if (value.type === 'binary') return JSON.stringify(escapedBytes(value.value));
  return value.type === 'interval' ? `"${value.value} milliseconds"` : encodeTagged(value, true);
}

function withBytes(column: string, shape: Shape): string {
  return shape.sqlType() === shape.sqlType('VARCHAR') ? column : `CAST(${column} AS ${shape.sqlType()})`;
}

/** Writes the records of a source to a scratch file as JSON Lines, and learns their types on the way. */
export class Stage {
  readonly shape: Shape;
  private count = 0;
  private readonly file: string;
  private unwritten = '';
  private longestLine = 0;
  private partMark = '';
  private parsed = 0;
  private nextPatternAfter = FIRST_PATTERN_AFTER;
  private pattern: RegExp | undefined;

  constructor(
    private readonly engine: QueryEngine,
    isStored: boolean,
    /** No more records than this are wanted. */
    private readonly limit = Number.POSITIVE_INFINITY,
  ) {
    this.shape = new Shape(isStored);
    this.file = engine.newFile();
  }

  get isFull(): boolean {
    return this.count >= this.limit;
  }

  get isEmpty(): boolean {
    return this.longestLine === 0;
  }

  /** The records from now on belong to this part, counted from 0. */
  startPart(number: number): void {
    this.partMark = `{${JSON.stringify(KEY_MARK)}:${number}`;
  }

  /** Makes a column that is there even if no record has it, and gives its key as JSON. */
  declare(name: string, kind: TypeName, elementKind?: TypeName): string {
    const { key, shape } = this.shape.member(name);
    shape.kinds.add(kind);
    if (elementKind) shape.elements().kinds.add(elementKind);
    return JSON.stringify(key);
  }

  /** Infers types from a record without staging it. */
  learn(record: ValueMap): void {
    staged(record, this.shape);
  }

  add(record: ValueMap): void {
    this.parsed++;
    if (!this.isFull) this.addDeclared(staged(record, this.shape));
  }

  /** Stages a line of JSON that holds only declared columns. */
  addDeclared(json: string): void {
    if (this.isFull) return;
    const line = this.partMark ? `${this.partMark}${/^\{\s*\}/.test(json) ? '' : ','}${json.slice(1)}` : json;
    this.count++;
    this.write(`${line}\n`);
  }

  /** Stages the record at an offset of a text if its shape is known, and gives the offset after it. */
  addKnown(text: string, offset: number, notation: Notation): number | undefined {
    const end = this.match(text, offset, notation, (record) => record);
    if (end > offset) this.addDeclared(withoutTags(text.slice(offset, end)).replace(/[\r\n]/g, ' '));
    return end > offset ? end : undefined;
  }

  /** Stages lines of documents as a table gives them. `addOther` is asked to read those of a new shape. */
  addStored(lines: string, addOther: (json: string) => void): void {
    const notation = { hasOnlyDoubles: true, hasSpaces: false };
    for (let at = 0; at < lines.length; ) {
      const end = this.match(lines, at, notation, (record) => `(?:${record}\\n)*`);
      const known = withoutTags(lines.slice(at, end));
      if (this.partMark) for (const json of known.split('\n').slice(0, -1)) this.addDeclared(json);
      else if (known) this.write(known);
      at = end < lines.length ? lines.indexOf('\n', end) + 1 : end;
      if (at > end) addOther(lines.slice(end, at - 1));
    }
  }

  /** What the engine can select from. */
  finish(isWanted: (name: string) => boolean): { from: string; columns: SourceColumn[] } {
    this.flush();
    const members = [...this.shape.members.values()].filter(({ name }) => isWanted(name));
    const types = members.map(({ key, shape }) => `${sqlName(key)}: ${sqlString(shape.sqlType('VARCHAR'))}`);
    // A character takes up to three bytes.
    const bufferBytes = Math.max(SMALLEST_BUFFER_BYTES, this.longestLine * 3);
    return {
      from: `read_json(${sqlString(this.file)}, format = 'newline_delimited', hive_partitioning = false,
        maximum_object_size = ${bufferBytes}, columns = {${[...types, `${PART_COLUMN}: 'INTEGER'`].join(', ')}})`,
      columns: members.map(({ name, key, shape }) => ({ name, sql: withBytes(sqlName(key), shape), shape })),
    };
  }

  /** Returns the offset up to which the text has the known shape. The pattern is rebuilt at growing intervals. */
  private match(text: string, offset: number, notation: Notation, around: (record: string) => string): number {
    if (this.parsed >= this.nextPatternAfter) {
      this.nextPatternAfter = Math.ceil(this.parsed * 1.5);
      const record = patternOf(this.shape, notation);
      this.pattern = record === undefined ? undefined : new RegExp(around(record), 'y');
    }
    if (!this.pattern || text.length - offset > LONGEST_MATCH) return offset;
    this.pattern.lastIndex = offset;
    return this.pattern.test(text) ? this.pattern.lastIndex : offset;
  }

  private write(lines: string): void {
    this.longestLine = Math.max(this.longestLine, lines.length);
    this.unwritten += lines;
    if (this.unwritten.length >= WRITE_CHARACTERS) this.flush();
  }

  private flush(): void {
    this.engine.checkCancelled?.();
    onHostPath(this.file, () => appendFileSync(this.file, this.unwritten));
    this.unwritten = '';
  }
}
