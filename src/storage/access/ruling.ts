import { pathError } from '../../base/path-errors.ts';

/** What one rule says about one access. Checks and `access explain` are made of the same rulings. */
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

/** For the rulings of the present on what is read in a snapshot. */
export function asOfToday(rulings: readonly Ruling[]): Ruling[] {
  return rulings.map((ruling) => ({ ...ruling, reason: `today, ${ruling.reason}` }));
}
