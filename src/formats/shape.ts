// Infers the fields and types of a set of documents, for output formats that need columns.
import { isNumeric, nearestDouble } from '../ojai/numbers.ts';
import { isMap, isTagged, type TypeName, typeOf, type Value } from '../ojai/value.ts';

/** As many columns as a spreadsheet has. */
export const MAX_FIELDS = 16_384;
/** A nested map with more keys than this is a dictionary, whose keys are data. */
const MAX_NESTED_FIELDS = 1000;
const MAX_DEPTH = 32;

/** Summarises the values seen at one path in many documents. Its size is bounded, however much they vary. */
export class Shape {
  /** How many values were of each type. */
  readonly types = new Map<TypeName, number>();
  readonly fields = new Map<string, Shape>();
  element: Shape | undefined;
  /** Whether some of what lies below it was not followed. */
  isPartial = false;
  /** The first value that was neither null nor a map. */
  example: Value | undefined;
  /** The most digits before and after the point, over its DECIMALs and LONGs. */
  wholeDigits = 0;
  scale = 0;
  /** The size of its largest DOUBLE or FLOAT. */
  magnitude = 0;
  /** Whether any of its strings holds a tab. */
  hasTabs = false;

  constructor(
    private readonly depth = 0,
    private readonly nested = { count: 0 },
  ) {}

  /** Its types, other than null. */
  get valueTypes(): TypeName[] {
    return [...this.types.keys()].filter((type) => type !== 'null');
  }

  /** Whether it is always a map whose fields are all known, so that they can replace it as columns. */
  get isRecord(): boolean {
    return this.valueTypes.join() === 'map' && this.fields.size > 0 && !this.isPartial;
  }

  add(value: Value): void {
    const type = typeOf(value);
    this.types.set(type, (this.types.get(type) ?? 0) + 1);
    if (isMap(value)) {
      for (const [name, inner] of value) (this.fields.get(name) ?? this.addField(name))?.add(inner);
      return;
    }
    if (value !== null) this.example ??= value;
    if (typeof value === 'string') this.hasTabs ||= value.includes('\t');
    else if (Array.isArray(value)) {
      this.element ??= this.newChild();
      for (const element of value) this.element?.add(element);
    } else if (isTagged(value) && (type === 'decimal' || type === 'long')) this.measure(String(value.value));
    else if (isNumeric(value)) this.magnitude = Math.max(this.magnitude, Math.abs(nearestDouble(value)));
  }

  private addField(name: string): Shape | undefined {
    this.isPartial ||= this.fields.size >= (this.depth === 0 ? MAX_FIELDS : MAX_NESTED_FIELDS);
    const field = this.newChild();
    if (field) this.fields.set(name, field);
    return field;
  }

  private newChild(): Shape | undefined {
    if (this.depth > 0 && !this.isPartial) this.isPartial = this.depth >= MAX_DEPTH || ++this.nested.count > MAX_FIELDS;
    return this.isPartial ? undefined : new Shape(this.depth + 1, this.nested);
  }

  private measure(digits: string): void {
    const [, whole = '', fraction = '', exponent = '0'] = /^-?(\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(digits) ?? [];
    this.wholeDigits = Math.max(this.wholeDigits, whole.length + Number(exponent));
    this.scale = Math.max(this.scale, fraction.length - Number(exponent));
  }
}
