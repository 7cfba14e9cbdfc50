// A caller's clock can be set ahead of the system's, by MAPRLITE_NOW or the library's `now`. It then decides what reads
// hide, what is due, and the times that new content gets. These functions keep it from doing lasting harm.

/** The time by which data is removed and books are kept: the caller's, but never later than the system's. */
export function notAhead(now: number): number {
  return Math.min(now, Date.now());
}

/** A stored time that is later than this was left by a clock that was set ahead, and must hold nothing up. */
export function latestReached(now: number): number {
  return Math.max(now, Date.now());
}

export function isAhead(time: number): boolean {
  return time > Date.now();
}
