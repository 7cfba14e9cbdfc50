import type { VolumeWrite } from '../volumes/volume.ts';

/** Leaves room to count on, whatever MAPRLITE_NOW says. */
const LATEST = 2 ** 52;

/** Microseconds, but always above every stamp that the volume has given out or seen, whatever the clock does. */
export function nextStamp({ db, now }: VolumeWrite): number {
  return db.one<{ stamp: number }>('UPDATE link_clock SET stamp = max(stamp + 1, @micros) RETURNING stamp', {
    micros: Math.min(now * 1000, LATEST),
  }).stamp;
}

export function observeStamp({ db }: VolumeWrite, stamp: number): void {
  db.run('UPDATE link_clock SET stamp = @stamp WHERE stamp < @stamp', { stamp });
}
