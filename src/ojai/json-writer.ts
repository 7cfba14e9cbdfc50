// Serialises OJAI values as JSON, with or without type tags such as `{"$numberLong":1}`.
import { releaseMemoryIfLarge } from '../base/memory.ts';
import { compareText } from '../base/text.ts';
import { nestedTooDeeply } from './json-reader.ts';
import { formatDouble } from './numbers.ts';
import { encodeTagged, TAGS } from './tags.ts';
import { isMap, MAX_NESTING, type Value, type ValueMap } from './value.ts';

export interface JsonStyle {
  readonly withTags: boolean;
  readonly pretty: boolean;
}

const COMPACT: JsonStyle = { withTags: true, pretty: false };
const PLAIN: JsonStyle = { withTags: false, pretty: false };

const PARTS_TO_JOIN = 4096;

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that JSON escapes
const NEEDS_ESCAPE = /["\\\u0000-\u001f]/;

function writeString(text: string): string {
  return NEEDS_ESCAPE.test(text) ? JSON.stringify(text) : `"${text}"`;
}

/** Writes a value with its keys in their current order. The pretty style follows the vendor's layout. */
export function writeJson(value: Value, style: JsonStyle = COMPACT, indent = ''): string {
  if (typeof value === 'string') return writeString(value);
  if (typeof value === 'number') return formatDouble(value);
  if (typeof value === 'boolean' || value === null) return String(value);
  if (Array.isArray(value)) {
    const elements = value.map((element) => writeJson(element, style, indent));
    if (!style.pretty) return `[${elements.join(',')}]`;
    return elements.length === 0 ? '[ ]' : `[ ${elements.join(', ')} ]`;
  }
  if (isMap(value)) {
    const inner = style.pretty ? `${indent}  ` : '';
    const members: string[] = [];
    for (const [key, child] of value) members.push(writeMember(key, writeJson(child, style, inner), style));
    return writeMembers(members, style, indent);
  }
  const content = encodeTagged(value, style.withTags);
  return style.withTags ? writeMembers([writeMember(TAGS[value.type], content, style)], style, indent) : content;
}

/** Compact JSON without tags. */
export function writePlainJson(value: Value): string {
  return writeJson(value, PLAIN);
}

/** A number, a boolean or a tagged value, without its tag and its quotes. */
export function writeBare(scalar: Value): string {
  return writePlainJson(scalar).replaceAll('"', '');
}

function writeMember(key: string, json: string, style: JsonStyle): string {
  return writeString(key) + (style.pretty ? ' : ' : ':') + json;
}

function writeMembers(members: readonly string[], style: JsonStyle, indent: string): string {
  if (!style.pretty) return `{${members.length === 1 ? members[0] : members.join(',')}}`;
  return members.length === 0 ? '{ }' : `{\n${indent}  ${members.join(`,\n${indent}  `)}\n${indent}}`;
}

/** Writes a document as tables hold it: compact, with tags, `_id` first, other keys in byte order if `sorted`. */
export function writeStoredJson(document: ValueMap, sorted: boolean): string {
  const keys = keysOf(document, sorted).filter((key) => key !== '_id');
  if (document.has('_id')) keys.unshift('_id');
  const output = new Output();
  writeStoredMap(output, document, keys, sorted, 1);
  return output.text();
}

/** A string builder that joins its parts periodically. A string built with `+` keeps every part, at 32 bytes each. */
class Output {
  private readonly joined: string[] = [];
  private parts: string[] = [];
  private length = 0;
  private lengthAtRelease = 0;

  add(part: string): void {
    this.length += part.length;
    if (this.parts.push(part) < PARTS_TO_JOIN) return;
    // Garbage is collected each time that the text has doubled, so that the rest of it can reuse that memory.
    if (this.length > 2 * this.lengthAtRelease) {
      this.lengthAtRelease = this.length;
      releaseMemoryIfLarge(this.length);
    }
    this.joined.push(this.parts.join(''));
    this.parts = [];
  }

  text(): string {
    releaseMemoryIfLarge(this.length);
    return this.joined.concat(this.parts).join('');
  }
}

function keysOf(map: ValueMap, sorted: boolean): string[] {
  const keys = [...map.keys()];
  return sorted ? keys.sort(compareText) : keys;
}

function writeStoredMap(output: Output, map: ValueMap, keys: readonly string[], sorted: boolean, depth: number): void {
  let before = '{';
  for (const key of keys) {
    writeStored(output, `${before}${writeString(key)}:`, map.get(key) ?? null, sorted, depth);
    before = ',';
  }
  output.add(keys.length > 0 ? '}' : '{}');
}

function writeStored(output: Output, before: string, value: Value, sorted: boolean, depth: number): void {
  const isScalar = !Array.isArray(value) && !isMap(value);
  output.add(isScalar ? before + writeJson(value) : before);
  if (isScalar) return;
  if (depth >= MAX_NESTING) throw nestedTooDeeply();
  if (isMap(value)) writeStoredMap(output, value, keysOf(value, sorted), sorted, depth + 1);
  else {
    for (let at = 0; at < value.length; at++)
      writeStored(output, at > 0 ? ',' : '[', value[at] ?? null, sorted, depth + 1);
    output.add(value.length > 0 ? ']' : '[]');
  }
}
