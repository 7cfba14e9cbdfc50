import type { FieldPath } from '../../ojai/field-path.ts';
import { isMap, type TypeName, typeOf, type Value } from '../../ojai/value.ts';

/** All that was seen at one place in some documents. */
export class Seen {
  readonly types = new Set<TypeName>();
  readonly fields = new Map<string, Seen>();
  elements: Seen | undefined;

  /** The type of every value there that is not null, if they agree. */
  get onlyType(): TypeName | undefined {
    return this.types.size === 1 ? [...this.types][0] : undefined;
  }

  at(path: FieldPath): Seen | undefined {
    return path.reduce<Seen | undefined>((seen, step) => seen?.fields.get(String(step)), this);
  }

  add(value: Value): void {
    if (value !== null) this.types.add(typeOf(value));
    if (Array.isArray(value)) {
      this.elements ??= new Seen();
      for (const element of value) this.elements.add(element);
    } else if (isMap(value)) {
      for (const [name, child] of value) {
        const seen = this.fields.get(name) ?? new Seen();
        this.fields.set(name, seen);
        seen.add(child);
      }
    }
  }
}
