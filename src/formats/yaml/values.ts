import type { Node, Scalar, YAMLMap } from 'yaml';
import { invalid, invalidAt, MaprError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { documentTooLarge } from '../../ojai/document.ts';
import { type FieldPath, isIdPath, isSamePath } from '../../ojai/field-path.ts';
import { MAX_VALUES, tooManyValues } from '../../ojai/limits.ts';
import { checkFieldName, decodeTagged, typeOfTag } from '../../ojai/tags.ts';
import { canonicalTimestamp } from '../../ojai/temporal.ts';
import { isMap, MAX_DOCUMENT_BYTES, type Value, type ValueMap } from '../../ojai/value.ts';
import { yaml } from './library.ts';

/** YAML calls these numbers, but they would not come back as typed: 007, +4930123, and a hash such as 12e4567. */
const CODE = /^(-?0\d+|\+\d+|\d+e\d+|0x[\da-f]{14,})$/i;

function sourceOf(node: unknown): string | undefined {
  return yaml().isScalar(node) ? node.source : undefined;
}

/** Turns the nodes of one YAML document into values. */
export class YamlValues {
  private readonly anchors = new Map<string, { value: Value; weight: number; source: string | undefined }>();
  /** No more than the bytes of the record so far. Aliases can make a short text stand for a huge one. */
  private weight = 0;
  /** Merge keys copy maps, so aliases can also build very many values. */
  private values = 0;
  private text = '';
  /** The keys and indexes that lead to the node being read. */
  private path: (string | number)[] = [];

  /** `inexact` says what a whole number becomes when a DOUBLE would change it. `idField` is copied to `_id`. */
  constructor(
    private readonly inexact: (digits: string) => Value,
    private readonly idField: FieldPath = [],
  ) {}

  recordOf(node: unknown, text: string): Value {
    [this.weight, this.values, this.text, this.path] = [0, 0, text, []];
    const value = this.valueOf(node);
    // An anchor may hold the map, and it is about to get an id.
    return isMap(value) ? new Map(value) : value;
  }

  private fieldOf(name: string | number, node: unknown): Value {
    const { path } = this;
    path.push(name);
    const value = this.valueOf(node);
    const isId = isIdPath(path);
    const isCopiedToId = isSamePath(path, this.idField);
    path.pop();
    if (typeof value !== 'number' || !(isId || isCopiedToId)) return value;
    // As numbers, the ids 3.1 and 3.10 would be one.
    const source = yaml().isAlias(node) ? this.anchors.get(node.source)?.source : sourceOf(node);
    return source === undefined || (isCopiedToId && !isId && /^-?\d+$/.test(source)) ? value : source;
  }

  private valueOf(node: unknown): Value {
    if (node === null) return null;
    if (!yaml().isNode(node)) throw invalid('an ordered map is not supported', 'write it as a plain map');
    try {
      const before = this.weight;
      const value = this.convert(node);
      this.weight += 2 + (typeof value === 'string' ? value.length : 0);
      if (this.weight > MAX_DOCUMENT_BYTES) throw documentTooLarge();
      if (++this.values > MAX_VALUES) throw tooManyValues();
      if (node.anchor) this.anchors.set(node.anchor, { value, weight: this.weight - before, source: sourceOf(node) });
      return value;
    } catch (error) {
      if (!(error instanceof MaprError) || error.details.excerpt) throw error;
      throw error.with({ excerpt: { text: this.text, offset: node.range?.[0] ?? 0 } });
    }
  }

  private convert(node: Node): Value {
    if (yaml().isScalar(node)) return this.scalarOf(node);
    if (yaml().isSeq(node)) return node.items.map((item, at) => this.fieldOf(at, item));
    if (yaml().isMap(node)) return this.mapOf(node);
    const anchored = this.anchors.get(node.source);
    if (!anchored) throw invalid(`no anchor &${node.source} comes before this alias`, 'quote text that starts with *');
    if (typeof anchored.value !== 'string') this.weight += anchored.weight;
    return anchored.value;
  }

  private scalarOf({ value, source = '', tag }: Scalar): Value {
    if (typeof value === 'string' && !value.isWellFormed()) {
      throw invalid('a string holds half of a surrogate pair', 'remove the lone \\ud800-\\udfff escape');
    }
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (value instanceof Uint8Array) return { type: 'binary', value: Buffer.from(value) };
    if (value instanceof Date) {
      const moment = canonicalTimestamp(value.getTime());
      return source.includes(':') ? { type: 'timestamp', value: moment } : decodeTagged('date', source, true);
    }
    if (!tag && CODE.test(source)) return source;
    const number = Number(typeof value === 'symbol' ? Number.NaN : value);
    if (!Number.isFinite(number))
      throw invalid(`a DOUBLE cannot be ${quote(source)}`, 'write null, or put it in quotes');
    return typeof value === 'bigint' && BigInt(number) !== value ? this.inexact(String(value)) : number || 0;
  }

  private mapOf({ items }: YAMLMap): Value {
    const map: ValueMap = new Map();
    const own = new Set<string>();
    for (const { key, value } of items) {
      const at = (message: string, hint: string): MaprError =>
        invalidAt(this.text, (key as Node | null)?.range?.[0] ?? 0, message, hint);
      if (!yaml().isScalar(key)) throw at('a key must be plain text', 'put it in quotes');
      const name = (key.source ?? '').toWellFormed();
      const type = typeOfTag(name);
      if (type && items.length === 1 && yaml().isScalar(value)) {
        return decodeTagged(
          type,
          value.source ?? '',
          !['number', 'bigint'].includes(typeof value.value) || type === 'binary',
        );
      }
      if (name === '<<' && key.type === 'PLAIN') {
        for (const merged of [this.valueOf(value)].flat()) {
          if (!isMap(merged)) throw at('only maps can be merged with <<', 'put the key in quotes');
          this.values += merged.size;
          for (const [field, inherited] of merged) if (!map.has(field)) map.set(field, inherited);
        }
        continue;
      }
      checkFieldName(name);
      if (own.has(name)) throw at(`the key ${quote(name)} is repeated`, 'start each record with "---" or "- "');
      own.add(name);
      this.weight += name.length;
      map.set(name, this.fieldOf(name, value));
    }
    return map;
  }
}
