import { isDeepStrictEqual } from 'node:util';
import type { Step } from '../../../ojai/field-path.ts';
import { toStored } from '../values.ts';
import { faultAt, into, Mapper, type Member, type Place } from './mapper.ts';
import { PLAIN, UNNAMED } from './plain.ts';

// A condition or a mutation does not know which variant of a union it will meet, so they all have to agree.

function disagreement(place: Place): Error {
  return faultAt(place, 'the variants of the union store it differently', 'write the expression as JSON text');
}

/** Those that succeeded. If none did, it throws the first failure. */
function successesOf<T>(outcomes: readonly PromiseSettledResult<T>[]): [T, ...T[]] {
  const values = outcomes.flatMap((each) => (each.status === 'fulfilled' ? [each.value] : []));
  if (values.length > 0) return values as [T, ...T[]];
  throw outcomes.find((each) => each.status === 'rejected')?.reason;
}

/** A field for which several variants have a codec. */
class SharedMapper extends Mapper {
  constructor(private readonly members: readonly Member[]) {
    super();
  }

  async encode(value: unknown, place: Place): Promise<unknown> {
    const outcomes = this.members.map(async ({ mapper, place: own }) =>
      mapper.encode(value, { ...own, use: place.use }),
    );
    const [first, ...others] = successesOf(await Promise.allSettled(outcomes));
    const stored = toStored(first, place.path);
    if (others.every((other) => isDeepStrictEqual(toStored(other, place.path), stored))) return first;
    throw disagreement(place);
  }

  decode(_stored: unknown, place: Place): never {
    throw disagreement(place);
  }

  override member(step: Step, place: Place): Member {
    return sharedMember(this.members, step, place);
  }
}

/** A variant with no codec for the field is taken not to have it. */
export function sharedMember(owners: readonly Pick<Member, 'mapper' | 'place'>[], step: Step, place: Place): Member {
  const members = successesOf(
    owners.map((owner): PromiseSettledResult<Member> => {
      try {
        return { status: 'fulfilled', value: owner.mapper.member(step, owner.place) };
      } catch (reason) {
        return { status: 'rejected', reason };
      }
    }),
  );
  const [first] = members;
  const at = into(place, step);
  if (members.some((each) => each.step !== first.step)) throw disagreement(at);
  const mapped = members.filter(
    ({ mapper }, index) =>
      mapper !== PLAIN && mapper !== UNNAMED && members.findIndex((each) => each.mapper === mapper) === index,
  );
  const shared = mapped.length > 1 ? { mapper: new SharedMapper(mapped), place: at } : mapped[0];
  return { ...first, ...shared, isId: members.some(({ isId }) => isId) };
}
