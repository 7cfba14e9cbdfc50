import { sliceOf } from '../../base/iterate.ts';
import type { Caller } from '../access/caller.ts';
import { bytesByPlace } from '../files/placement.ts';
import { Schedules } from '../schedules/schedules.ts';
import { AUTOMATIC_TIERING } from '../schedules/schema.ts';
import type { VolumeRecord } from '../volumes/catalog.ts';
import { TIER_DEFAULTS } from '../volumes/tier-settings.ts';
import type { Volumes } from '../volumes/volumes.ts';
import { Archive } from './archive.ts';
import { piecesRecalledBy, tierBytes } from './ledger.ts';
import type { Actor } from './run.ts';
import { chunksToOffload, compactVolume, offloadVolume, recallExpiry } from './volume-jobs.ts';

interface Ticking {
  readonly volumes: Volumes;
  readonly caller: Caller;
}

const BY_RULE = { ignoresRule: false, keepsRecalled: true };

/** What nobody asked for is never audited. */
function unasked(caller: Caller): Actor {
  return { caller: { ...caller, isUnrecorded: true } };
}

/** On the volume's schedule; on the automatic one, when what was never offloaded has passed the threshold. */
export function offloadIfDue({ volumes, caller }: Ticking, record: VolumeRecord): string[] {
  const { tierid, offloadschedule, autooffloadthresholdgb } = { ...TIER_DEFAULTS, ...record.settings };
  if (!tierid) return [];
  const volume = volumes.get(record.id);
  const offload = (): string[] => [`offloaded ${offloadVolume(volume, unasked(caller), BY_RULE).bytes} bytes`];
  if (offloadschedule !== AUTOMATIC_TIERING) {
    return new Schedules(volumes).runIfDue(record, 'offloadschedule', caller.now(), offload);
  }
  if (bytesByPlace(volume.db).local <= autooffloadthresholdgb * 2 ** 30) return [];
  const [first] = sliceOf(chunksToOffload(volume, caller, BY_RULE), 0, 1);
  return first ? offload() : [];
}

/** The tier is cleaned on the schedule, or automatically past the threshold. Recalled data expires whatever that is. */
export function compactIfDue({ volumes, caller }: Ticking, record: VolumeRecord): string[] {
  const { tierid, compactionschedule, compactionoverheadthreshold } = { ...TIER_DEFAULTS, ...record.settings };
  if (!tierid) return [];
  const volume = volumes.get(record.id);
  new Archive(volume).share.claimOnce(volume.db);
  const recalledBy = recallExpiry(volume, caller);
  const compact = (cleansTier: boolean): string[] => {
    const { bytes } = compactVolume(volume, unasked(caller), { recalledBy, cleansTier });
    return [cleansTier ? `reclaimed ${bytes} bytes by compaction` : `purged ${bytes} bytes of expired recalled data`];
  };
  const done = new Schedules(volumes).runIfDue(record, 'compactionschedule', caller.now(), () => compact(true));
  if (done.length > 0) return done;
  if (compactionschedule === AUTOMATIC_TIERING) {
    const { total, reclaimable } = tierBytes(volume.db);
    if (reclaimable > 0 && reclaimable * 100 >= total * compactionoverheadthreshold) return compact(true);
  }
  return piecesRecalledBy(volume.db, recalledBy).length > 0 ? compact(false) : [];
}
