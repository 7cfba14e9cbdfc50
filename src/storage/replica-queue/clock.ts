import { notAhead } from '../../base/clock.ts';
import type { VolumeWrite } from '../volumes/volume.ts';

/** Microseconds, but always above every stamp that the volume has given out or seen, whatever the clock does. */
export function nextStamp({ db, now }: VolumeWrite): number {
  return db.one<{ stamp: number }>('UPDATE link_clock SET stamp = max(stamp + 1, @micros) RETURNING stamp', {
    micros: notAhead(now) * 1000,
  }).stamp;
}

export function observeStamp({ db }: VolumeWrite, stamp: number): void {
  db.run('UPDATE link_clock SET stamp = @stamp WHERE stamp < @stamp', { stamp });
}
