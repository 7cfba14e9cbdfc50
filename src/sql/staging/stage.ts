import { appendFileSync } from 'node:fs';
import { onHostPath } from '../../base/path-errors.ts';
import { encodeTagged } from '../../ojai/tags.ts';
import { isMap, type TypeName, type Value, type ValueMap } from '../../ojai/value.ts';
import type { QueryEngine } from '../engine/engine.ts';
import { KEY_MARK, sqlName, sqlString } from '../engine/types.ts';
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

/** Takes the shape of a value in, and writes it as the engine will read it. */
function staged(value: Value, shape: Shape): string {
  shape.note(value);
  if (typeof value === 'string') return JSON.stringify(value.toWellFormed());
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `[${value.map((item) => staged(item, shape.elements())).join(',')}]`;
  if (isMap(value)) {
    const members = new Map<string, string>();
    for (const [name, inner] of value) {
      const { key, shape: own } = shape.member(name.toWellFormed());
      members.set(key, `${JSON.stringify(key)}:${staged(inner, own)}`);
    }
    return `{${[...members.values()].join(',')}}`;
  }
  if (value.type === 'binary') return `"${value.value.toString('hex').replace(/../g, '\\\\x$&')}"`;
  return value.type === 'interval' ? `"${value.value} milliseconds"` : encodeTagged(value, true);
}

/** Writes the records of a source to a scratch file as JSON Lines, and learns their types on the way. */
export class Stage {
  readonly shape: Shape;
  count = 0;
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

  /** Takes the types of a record, but not the record. */
  learn(record: ValueMap): void {
    staged(record, this.shape);
  }

  add(record: ValueMap): void {
    this.parsed++;
    if (!this.isFull) this.addDeclared(staged(record, this.shape));
  }

  /** For one line of JSON that holds only what has been declared. */
  addDeclared(json: string): void {
    if (this.isFull) return;
    const line = this.partMark ? `${this.partMark}${/^\{\s*\}/.test(json) ? '' : ','}${json.slice(1)}` : json;
    this.write(`${line}\n`, 1);
  }

  /** Stages the record at an offset of a text if its shape is known, and gives the offset after it. */
  addKnown(text: string, offset: number, notation: Notation): number | undefined {
    const end = this.match(text, offset, notation, (record) => record);
    if (end > offset) this.addDeclared(withoutTags(text.slice(offset, end)).replace(/[\r\n]/g, ' '));
    return end > offset ? end : undefined;
  }

  /** Stages documents as a table gives them. `addOther` is asked to read those of a new shape. */
  addStored(documents: readonly string[], addOther: (json: string) => void): void {
    const text = `${documents.join('\n')}\n`;
    const notation = { hasOnlyDoubles: true, hasSpaces: false };
    for (let [at, done] = [0, 0]; done < documents.length; ) {
      const [start, first] = [at, done];
      const end = this.match(text, at, notation, (record) => `(?:${record}\\n)*`);
      while (at < end) at += (documents[done++]?.length ?? 0) + 1;
      if (this.partMark) for (const json of documents.slice(first, done)) this.addDeclared(withoutTags(json));
      else this.write(withoutTags(text.slice(start, end)), done - first);
      const other = documents[done++];
      if (other !== undefined) addOther(other);
      at += (other?.length ?? 0) + 1;
    }
  }

  /** What the engine can select from. */
  finish(isWanted: (name: string) => boolean): { from: string; columns: SourceColumn[] } {
    this.flush();
    const members = [...this.shape.members.values()].filter(({ name }) => isWanted(name));
    const types = members.map(({ key, shape }) => `${sqlName(key)}: ${sqlString(shape.sqlType())}`);
    // A character takes up to three bytes.
    const bufferBytes = Math.max(SMALLEST_BUFFER_BYTES, this.longestLine * 3);
    return {
      from: `read_json(${sqlString(this.file)}, format = 'newline_delimited', hive_partitioning = false,
        maximum_object_size = ${bufferBytes}, columns = {${[...types, `${PART_COLUMN}: 'INTEGER'`].join(', ')}})`,
      columns: members.map(({ name, key, shape }) => ({ name, sql: sqlName(key), shape })),
    };
  }

  /** The offset as far as which the text has the known shape. The pattern is renewed ever more rarely. */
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

  private write(lines: string, count: number): void {
    this.count += count;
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
