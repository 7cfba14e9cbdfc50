// Access decisions as data, so that one set of checks can both refuse an operation and explain why.
import { pathError } from '../../base/path-errors.ts';

/** One rule's decision on one access. Enforcement and `access explain` use the same rulings. */
export interface Ruling {
  /** The path that the rule guards. */
  readonly place: string;
  readonly allows: boolean;
  readonly reason: string;
}

/** Throws for the first ruling that refuses. */
export function enforce(rulings: Iterable<Ruling>): void {
  for (const { place, allows, reason } of rulings) {
    if (!allows) throw pathError('EACCES', place, reason);
  }
}

export function allAllow(rulings: readonly Ruling[]): boolean {
  return rulings.every(({ allows }) => allows);
}

/** Labels rulings that come from the current permissions, when the data is read from a snapshot. */
export function asOfToday(rulings: readonly Ruling[]): Ruling[] {
  return rulings.map((ruling) => ({ ...ruling, reason: `today, ${ruling.reason}` }));
}
