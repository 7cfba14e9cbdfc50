import { sqlName } from '../../../formats/duckdb-quoting.ts';
import { isMap, isTagged, type TypeName, typeOf, type Value } from '../../../ojai/value.ts';
import { KEY_MARK, UNKNOWN } from '../engine/types.ts';

export interface ShapeMember {
  readonly name: string;
  /** Its name in the staged file. */
  readonly key: string;
  readonly shape: Shape;
}

const WHOLE_KINDS: readonly TypeName[] = ['byte', 'short', 'int', 'long'];
const NUMBER_KINDS: readonly TypeName[] = [...WHOLE_KINDS, 'float', 'double', 'decimal'];

const SQL_TYPES: Partial<Record<TypeName, string>> = {
  string: 'VARCHAR',
  byte: 'TINYINT',
  short: 'SMALLINT',
  int: 'INTEGER',
  long: 'BIGINT',
  binary: 'BLOB',
};

/** A map with more names than this has data for names, and is read as a MAP rather than a STRUCT. */
const MAX_STRUCT_MEMBERS = 500;
const MAX_DECIMAL_DIGITS = 38;

export function familyOf(kind: TypeName): string {
  return NUMBER_KINDS.includes(kind) ? 'number' : kind;
}

/** What has been seen at one place of the records. Every record is seen, so a type is never a guess. */
export class Shape {
  /** In the order of their first appearance, without null. */
  readonly kinds = new Set<TypeName>();
  readonly members = new Map<string, ShapeMember>();
  element: Shape | undefined;
  /** Of decimals: the most digits before and after the point. */
  readonly digits = { whole: 1, fraction: 0 };
  private foldedKeys: Set<string> | undefined;
  /** The spellings that keep their case, because a record has another spelling of the name too. */
  private exactNames: Set<string> | undefined;

  /** In a database table, names keep their case and the types of numbers mix freely. */
  constructor(readonly isStored: boolean) {}

  find(name: string): ShapeMember | undefined {
    return this.members.get(this.entryOf(name));
  }

  /** Keeps apart those names of one record that differ only in case. */
  separate(names: readonly string[]): void {
    if (this.isStored) return;
    const firstSpellings = new Map<string, string>();
    for (const name of names) {
      const first = firstSpellings.get(name.toLowerCase());
      if (first === undefined) {
        firstSpellings.set(name.toLowerCase(), name);
        continue;
      }
      const usual = this.members.get(name.toLowerCase())?.name ?? first;
      this.exactNames ??= new Set();
      for (const spelling of [first, name]) if (spelling !== usual) this.exactNames.add(spelling);
    }
  }

  private entryOf(name: string): string {
    if (this.isStored) return name;
    return this.exactNames?.has(name) ? KEY_MARK + name : name.toLowerCase();
  }

  member(name: string): ShapeMember {
    const known = this.find(name);
    if (known) return known;
    this.foldedKeys ??= new Set();
    const isUsable =
      name !== '' && !name.includes(KEY_MARK) && !name.includes('\0') && !this.foldedKeys.has(name.toLowerCase());
    const key = isUsable ? name : `${name.replaceAll('\0', '\ufffd')}${KEY_MARK}${this.members.size}`;
    const member = { name, key, shape: new Shape(this.isStored) };
    this.foldedKeys.add(name.toLowerCase());
    this.members.set(this.entryOf(name), member);
    return member;
  }

  elements(): Shape {
    this.element ??= new Shape(this.isStored);
    return this.element;
  }

  /** Takes in the kind of a value, but not what the value holds. */
  note(value: Value): void {
    if (value !== null) this.kinds.add(typeOf(value));
    if (!isTagged(value) || value.type !== 'decimal') return;
    const [, whole = '', fraction = '', exponent = '0'] = /^-?(\d*)\.?(\d*)(?:e(.+))?$/i.exec(value.value) ?? [];
    this.digits.whole = Math.max(this.digits.whole, whole.length + Number(exponent));
    this.digits.fraction = Math.max(this.digits.fraction, fraction.length - Number(exponent));
  }

  /** Whether a value would change no type. */
  admits(value: Value): boolean {
    const [first] = this.kinds;
    if (value === null || !first) return true;
    if (familyOf(first) !== familyOf(typeOf(value))) return false;
    if (Array.isArray(value)) return value.every((item) => this.element?.admits(item) ?? true);
    return !isMap(value) || [...value].every(([name, inner]) => this.find(name)?.shape.admits(inner) ?? true);
  }

  get isMixed(): boolean {
    return new Set([...this.kinds].map(familyOf)).size > 1;
  }

  /** The first place at or below this one whose type changes, as a path to add to this one's. */
  typeChange(): { readonly path: string; readonly kinds: readonly TypeName[] } | undefined {
    const kinds = [...this.kinds];
    if (this.isMixed || (!this.isStored && kinds[0] === 'long' && kinds.includes('double'))) return { path: '', kinds };
    const inner = [...this.members.values()].map(({ name, shape }) => [`.${name}`, shape] as const);
    for (const [step, shape] of this.element ? [['[]', this.element] as const] : inner) {
      const change = shape.typeChange();
      if (change) return { ...change, path: step + change.path };
    }
    return undefined;
  }

  /** A place of mixed types is read as text, which a CAST can use. So are bytes, at first. */
  sqlType(bytesType = 'BLOB'): string {
    const [first, second] = this.kinds;
    if (!first) return UNKNOWN;
    if (this.isMixed) return 'VARCHAR';
    if (first === 'array') return `${this.elements().sqlType(bytesType)}[]`;
    if (first === 'binary') return bytesType;
    if (first === 'map') return this.mapType(bytesType);
    const others = [...this.kinds].filter((kind) => !WHOLE_KINDS.includes(kind));
    if (others.length === 0) return typeName(WHOLE_KINDS.findLast((kind) => this.kinds.has(kind)) ?? first);
    if (others.join() !== 'decimal') return second ? 'DOUBLE' : typeName(first);
    const { whole, fraction } = this.digits;
    const fits = Math.max(whole, second ? 19 : 0) + fraction <= MAX_DECIMAL_DIGITS;
    return fits ? `DECIMAL(${MAX_DECIMAL_DIGITS},${fraction})` : 'DOUBLE';
  }

  private mapType(bytesType: string): string {
    const members = [...this.members.values()];
    const types = members.map(({ shape }) => shape.sqlType(bytesType));
    const [only = UNKNOWN, other] = new Set(types.filter((type) => type !== UNKNOWN));
    const isDictionary =
      members.length > MAX_STRUCT_MEMBERS && !other && members.every(({ name, key }) => name === key);
    if (isDictionary) return `MAP(VARCHAR, ${only})`;
    const declared = members.map(({ key }, at) => `${sqlName(key)} ${types[at]}`);
    return `STRUCT(${declared.join(', ') || `${sqlName(KEY_MARK)} BOOLEAN`})`;
  }
}

export function typeName(kind: TypeName): string {
  return SQL_TYPES[kind] ?? kind.toUpperCase();
}
