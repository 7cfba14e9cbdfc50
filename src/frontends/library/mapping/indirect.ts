import type { Step } from '../../../ojai/field-path.ts';
import type { Class } from '../api/codec.ts';
import { Mapper, type Member, type Place } from './mapper.ts';

/** Hands its work to another mapper, which it finds only when asked. */
export class IndirectMapper extends Mapper {
  constructor(
    private readonly resolve: (place: Place) => readonly [Mapper, Place],
    override readonly type: Class<unknown> | undefined = undefined,
  ) {
    super();
  }

  encode(value: unknown, outer: Place): unknown {
    const [mapper, place] = this.resolve(outer);
    return mapper.encode(value, place);
  }

  decode(stored: unknown, outer: Place): unknown {
    const [mapper, place] = this.resolve(outer);
    return mapper.decode(stored, place);
  }

  override member(step: Step, outer: Place): Member {
    const [mapper, place] = this.resolve(outer);
    return mapper.member(step, place);
  }
}
