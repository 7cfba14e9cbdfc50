import { isFailureOfOne } from '../../../base/errors.ts';
import { kindOf } from '../../../base/mistyped.ts';
import { quote } from '../../../base/text.ts';
import type { Step } from '../../../ojai/field-path.ts';
import { fromStored, hasFields, setField, toStored } from '../values.ts';
import { attempt, expected, faultAt, into, Mapper, type Member, type Place, requireWhole } from './mapper.ts';
import { objectOf } from './plain.ts';
import { sharedMember } from './shared-member.ts';

export interface UnionShape {
  readonly variants: ReadonlyMap<string, Mapper>;
  readonly hint: string;
  readonly keepHint: boolean;
  readonly variantOf: ((value: unknown) => unknown) | undefined;
}

export class UnionMapper extends Mapper {
  constructor(private readonly shape: UnionShape) {
    super();
  }

  async encode(value: unknown, place: Place): Promise<unknown> {
    const { hint, keepHint } = this.shape;
    requireWhole(place);
    const name = await this.nameOf(value, place);
    const stored = fromStored(toStored(await this.variant(name, place).encode(value, place), place.path));
    if (!hasFields(stored)) throw expected('a variant that is stored as an object', stored, place);
    if (!keepHint && Object.hasOwn(stored, hint))
      throw faultAt(into(place, hint), 'the hint would take its place', 'set keepHint, or choose another hint');
    setField(stored, hint, name);
    return stored;
  }

  decode(stored: unknown, place: Place): unknown {
    const { hint, keepHint } = this.shape;
    if (!hasFields(stored)) throw expected('an object', stored, place);
    const fields = keepHint ? stored : objectOf(Object.entries(stored).filter(([name]) => name !== hint));
    return this.variant(Object.hasOwn(stored, hint) ? stored[hint] : undefined, place).decode(fields, place);
  }

  override member(step: Step, place: Place): Member {
    return sharedMember(
      Array.from(this.shape.variants.values(), (mapper) => ({ mapper, place })),
      step,
      place,
    );
  }

  private variant(name: unknown, place: Place): Mapper {
    const { variants, hint } = this.shape;
    const variant = typeof name === 'string' && variants.get(name);
    if (variant) return variant;
    const cause = name === undefined ? 'it is missing' : `${kindOf(name)} names no variant`;
    throw faultAt(into(place, hint), cause, `the variants are ${[...variants.keys()].map(quote).join(', ')}`);
  }

  private async nameOf(value: unknown, place: Place): Promise<unknown> {
    const { variants, hint, variantOf } = this.shape;
    if (variantOf) return attempt(place, () => variantOf(value));
    if (Object(value) !== value) throw expected('an object', value, place);
    const own: unknown = Object(value)[hint];
    if (own !== undefined) return own;
    // The nearest class wins, where one variant extends another.
    for (let at = Object.getPrototypeOf(value); at; at = Object.getPrototypeOf(at))
      for (const [name, { type }] of variants) if (type?.prototype === at) return name;
    const fitting: string[] = [];
    for (const [name, variant] of variants)
      if (!variant.type && (await fits(variant, value, { ...place, use: undefined }))) fitting.push(name);
    if (fitting.length === 1) return fitting[0];
    const which = fitting.length === 0 ? 'no variant' : `the variants ${fitting.map(quote).join(' and ')}`;
    throw faultAt(place, `${kindOf(value)} fits ${which}`, 'mend the value, or give the union a variantOf');
  }
}

async function fits(variant: Mapper, value: unknown, place: Place): Promise<boolean> {
  try {
    await variant.decode(fromStored(toStored(await variant.encode(value, place))), place);
    return true;
  } catch (error) {
    if (isFailureOfOne(error)) return false;
    throw error;
  }
}
