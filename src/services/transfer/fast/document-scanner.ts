import { parseJson } from '../../../ojai/json-reader.ts';
import { writeJson } from '../../../ojai/json-writer.ts';
import { MAP_WEIGHT, MAX_VALUES } from '../../../ojai/limits.ts';
import { decodeTagged, encodeTagged, TAGS, typeOfTag } from '../../../ojai/tags.ts';
import { isTagged, type Tagged, type Value } from '../../../ojai/value.ts';
import { ElementTree, NO_NODE } from './element-tree.ts';
import { Element, elementLength, scalarElement } from './jsonb.ts';

/** Thrown for whatever is wrong or rare. The reader of `src/ojai` then takes over, and it words the errors. */
export class Declined extends Error {}

const QUOTE = 0x22;
const DOLLAR = 0x24;
const COMMA = 0x2c;
const MINUS = 0x2d;
const DOT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;
const OPEN_ARRAY = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_ARRAY = 0x5d;
const OPEN_MAP = 0x7b;
const CLOSE_MAP = 0x7d;

const MAX_DEPTH = 100;
/** Any decimal of this many digits is the shortest spelling of its DOUBLE. */
const EXACT_DIGITS = 15;
const FEW_KEYS = 24;

/** What may follow a backslash in a string that is already in its stored form. */
const STORED_ESCAPES = new Set(Buffer.from('"\\bfnrt'));

const LITERALS = new Map<number, readonly [string, number]>([
  [0x74, ['true', Element.true]],
  [0x66, ['false', Element.false]],
  [0x6e, ['null', Element.null]],
]);

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= 0x39;
}

/**
 * Reads UTF-8 JSON into the elements that it is stored as, without building strings or maps. A token that is not
 * already in its stored form goes through the ordinary reader and writer, and is put behind the text.
 */
export class DocumentScanner {
  readonly tree = new ElementTree();
  at = 0;
  private spare = 0;
  private readonly keys: number[] = [];

  /** `bytes` has a NUL at `end`, which stops every scan, and free room after that. */
  constructor(
    readonly bytes: Buffer,
    private readonly end: number,
    private readonly keepsKeyOrder: boolean,
    private readonly inexact: (digits: string) => Value,
  ) {}

  /** Skips white space and returns the next byte. */
  peek(): number {
    const { bytes } = this;
    let byte = bytes[this.at] as number;
    while (byte <= 0x20 && (byte === 0x20 || byte === 0x0a || byte === 0x0d || byte === 0x09))
      byte = bytes[++this.at] as number;
    return byte;
  }

  /** Starts a new tree with the document that comes next. */
  readDocument(): number {
    this.tree.count = 0;
    this.spare = this.end + 1;
    if (this.peek() !== OPEN_MAP) throw new Declined();
    const document = this.readMap(1);
    // The ordinary reader makes the exact count for a document that may be past the limit.
    if (this.tree.count * MAP_WEIGHT >= MAX_VALUES) throw new Declined();
    return document;
  }

  /** Adds the node of a JSON string or number. */
  addScalar(json: string): number {
    const [type, payload] = scalarElement(json);
    if (this.spare + payload.length * 3 + 4 > this.bytes.length) throw new Declined();
    const size = this.bytes.write(payload, this.spare);
    this.spare += size;
    return this.tree.add(type, this.spare - size, size);
  }

  /** The key of the member of a map that has this name. */
  findKey(map: number, name: Buffer): number {
    const { starts, sizes, nexts } = this.tree;
    for (let key = starts[map] as number; key !== NO_NODE; key = nexts[key] as number) {
      let same = 0;
      while (same < name.length && this.bytes[(starts[key] as number) + same] === name[same]) same++;
      if (same === name.length && sizes[key] === same) return key;
    }
    return NO_NODE;
  }

  private readValue(depth: number): number {
    const byte = this.peek();
    if (byte === QUOTE) return this.readString(true);
    if (byte === OPEN_MAP) return this.readMap(depth + 1);
    if (byte === OPEN_ARRAY) return this.readArray(depth + 1);
    if (byte === MINUS || isDigit(byte)) return this.readNumber();
    const [word = '?', type = 0] = LITERALS.get(byte) ?? [];
    for (let at = 0; at < word.length; at++) if (this.bytes[this.at++] !== word.charCodeAt(at)) throw new Declined();
    if (word === '?') throw new Declined();
    return this.tree.add(type, 0, 0);
  }

  private readString(mayHaveEscapes: boolean): number {
    const { bytes } = this;
    const start = this.at + 1;
    let type: number = Element.text;
    let isAsStored = true;
    let at = start;
    for (let byte = bytes[at] as number; byte !== QUOTE; byte = bytes[++at] as number) {
      if (byte > BACKSLASH || (byte >= 0x20 && byte !== BACKSLASH)) continue;
      if (byte !== BACKSLASH || !mayHaveEscapes || ++at >= this.end) throw new Declined();
      type = Element.escapedText;
      isAsStored &&= STORED_ESCAPES.has(bytes[at] as number);
    }
    this.at = at + 1;
    return isAsStored ? this.tree.add(type, start, at - start) : this.rewrite(start - 1);
  }

  private readNumber(): number {
    const { bytes } = this;
    const start = this.at;
    const first = bytes[start] === MINUS ? start + 1 : start;
    let at = first;
    while (isDigit(bytes[at] as number)) at++;
    const point = at;
    if (bytes[at] === DOT)
      do at++;
      while (isDigit(bytes[at] as number));
    const hasExponent = ((bytes[at] as number) | 0x20) === 0x65;
    if (hasExponent)
      do at++;
      while (isDigit(bytes[at] as number) || bytes[at] === MINUS || bytes[at] === 0x2b);
    this.at = at;
    const isWhole = at === point;
    const endsWell = isWhole || (at > point + 1 && bytes[at - 1] !== ZERO);
    // Below 0.000001 a DOUBLE prints with an exponent; -0 prints as 0.
    const startsWell = bytes[first] !== ZERO || (point === first + 1 && (isWhole ? first === start : at - point <= 7));
    const isAsStored = point > first && !hasExponent && at - first <= EXACT_DIGITS && startsWell && endsWell;
    return isAsStored
      ? this.tree.add(isWhole ? Element.integer : Element.real, start, at - start)
      : this.rewrite(start);
  }

  private readArray(depth: number): number {
    const { tree } = this;
    const array = tree.add(Element.array, NO_NODE, 0);
    if (this.enter(depth, CLOSE_ARRAY)) return array;
    let size = 0;
    let last = NO_NODE;
    do {
      const element = this.readValue(depth);
      size += elementLength(tree.sizes[element] as number);
      if (last === NO_NODE) tree.starts[array] = element;
      else tree.nexts[last] = element;
      last = element;
    } while (this.goesOn(CLOSE_ARRAY));
    tree.sizes[array] = size;
    return array;
  }

  private readMap(depth: number): number {
    const { tree, keys } = this;
    const start = this.at;
    const map = tree.add(Element.object, NO_NODE, 0);
    if (this.enter(depth, CLOSE_MAP)) return map;
    const base = keys.length;
    let size = 0;
    do {
      if (this.peek() !== QUOTE) throw new Declined();
      const key = this.readString(false);
      const tagged = this.typeOfTag(key);
      if (tagged) {
        if (keys.length > base || depth === 1) throw new Declined();
        return this.readTagged(tagged, map, start);
      }
      if (this.peek() !== COLON) throw new Declined();
      this.at++;
      const value = this.readValue(depth);
      size += elementLength(tree.sizes[key] as number) + elementLength(tree.sizes[value] as number);
      keys.push(key);
    } while (this.goesOn(CLOSE_MAP));
    tree.sizes[map] = size;
    if (this.keepsKeyOrder) this.chain(map, base);
    this.sortKeys(base);
    if (!this.keepsKeyOrder) this.chain(map, base);
    while (keys.length > base) keys.pop();
    return map;
  }

  /** Reads the rest of a tagged value, whose tag is the node after `map`. */
  private readTagged(type: Tagged['type'], map: number, start: number): number {
    const { bytes, tree } = this;
    if (this.peek() !== COLON) throw new Declined();
    this.at++;
    if (this.peek() === QUOTE) {
      const from = this.at + 1;
      const content = this.readString(true);
      const text = bytes.toString('utf8', from, this.at - 1);
      if (this.goesOn(CLOSE_MAP)) throw new Declined();
      if (!text.includes('\\') && encodeTagged(decodeTagged(type, text, true), true) === `"${text}"`) {
        tree.starts[map] = map + 1;
        tree.sizes[map] = elementLength(tree.sizes[map + 1] as number) + elementLength(tree.sizes[content] as number);
        return map;
      }
    } else this.at = bytes.indexOf(CLOSE_MAP, this.at) + 1;
    tree.count = map;
    return this.rewrite(start);
  }

  /** Passes the opening bracket, and returns whether the closing one follows at once. */
  private enter(depth: number, closing: number): boolean {
    if (depth > MAX_DEPTH) throw new Declined();
    this.at++;
    if (this.peek() !== closing) return false;
    this.at++;
    return true;
  }

  private goesOn(closing: number): boolean {
    const byte = this.peek();
    if (byte !== COMMA && byte !== closing) throw new Declined();
    this.at++;
    return byte === COMMA;
  }

  private typeOfTag(key: number): Tagged['type'] | undefined {
    const start = this.tree.starts[key] as number;
    return this.bytes[start] === DOLLAR ? typeOfTag(this.bytes.toString('latin1', start, this.at - 1)) : undefined;
  }

  private chain(map: number, base: number): void {
    const { tree, keys } = this;
    tree.starts[map] = keys[base] as number;
    for (let at = base + 1; at < keys.length; at++) tree.nexts[keys[at - 1] as number] = keys[at] as number;
  }

  /** Any sort has to compare the keys that end up side by side, so a repeated one is always noticed. */
  private compareKeys(a: number, b: number): number {
    const { bytes, tree } = this;
    const left = tree.starts[a] as number;
    const right = tree.starts[b] as number;
    const longer = (tree.sizes[a] as number) - (tree.sizes[b] as number);
    const shared = tree.sizes[longer > 0 ? b : a] as number;
    for (let at = 0; at < shared; at++) {
      const order = (bytes[left + at] as number) - (bytes[right + at] as number);
      if (order !== 0) return order;
    }
    if (longer === 0) throw new Declined();
    return longer;
  }

  private sortKeys(base: number): void {
    const { keys } = this;
    if (keys.length - base > FEW_KEYS) {
      for (const key of keys.splice(base).sort((a, b) => this.compareKeys(a, b))) keys.push(key);
      return;
    }
    for (let sorted = base + 1; sorted < keys.length; sorted++) {
      const key = keys[sorted] as number;
      let at = sorted;
      for (; at > base && this.compareKeys(keys[at - 1] as number, key) > 0; at--) keys[at] = keys[at - 1] as number;
      keys[at] = key;
    }
  }

  /** Adds the stored form of the scalar or the tagged value that stands from `start` up to here. */
  private rewrite(start: number): number {
    const { tree } = this;
    const value = parseJson(this.bytes.toString('utf8', start, Math.min(this.at, this.end)), {
      onInexact: this.inexact,
    });
    if (!isTagged(value)) return this.addScalar(writeJson(value));
    const tagged = tree.add(Element.object, tree.count + 1, 0);
    const members = [this.addScalar(`"${TAGS[value.type]}"`), this.addScalar(encodeTagged(value, true))];
    tree.sizes[tagged] = members.reduce((size, node) => size + elementLength(tree.sizes[node] as number), 0);
    return tagged;
  }
}
