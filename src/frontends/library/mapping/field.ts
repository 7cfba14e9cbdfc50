import { type FieldPath, formatFieldPath, parseFieldPath, type Step } from '../../../ojai/field-path.ts';
import type { Value } from '../../../ojai/value.ts';
import { textArgument } from '../errors.ts';
import { toStored } from '../values.ts';
import type { Mapper, Place, Use } from './mapper.ts';
import { encodeIfAny } from './schema.ts';

/** A part of a program's value, with the path and the codec that it is stored by. */
export class Field {
  constructor(
    private readonly mapper: Mapper,
    readonly place: Place,
    readonly path: FieldPath = [],
    /** `_id` is a copy of it. */
    readonly isId = false,
  ) {}

  get storedPath(): string {
    return formatFieldPath(this.path);
  }

  at(path: unknown): Field {
    return parseFieldPath(textArgument('a field path', path)).reduce((field: Field, step) => field.member(step), this);
  }

  member(step: Step): Field {
    // Inside $elementAnd, it is the element itself.
    if (step === '$' && this.path.length === 0 && this.place.path.length > 0)
      return new Field(this.mapper, this.place, [step]);
    const member = this.mapper.member(step, this.place);
    return new Field(member.mapper, member.place, [...this.path, member.step], member.isId);
  }

  /** The same field, for paths that start at it. */
  asRoot(): Field {
    return new Field(this.mapper, this.place);
  }

  async encode(value: unknown, use?: Use): Promise<Value> {
    const { mapper, place } = this;
    return toStored(await encodeIfAny(mapper, value, { ...place, use }), place.path);
  }
}
