import type { Cluster } from '../../cluster/cluster.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { hasChangedSince } from '../../storage/sqlite/history.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import { addHold, type Hold, type NewHold, readHolds } from '../../storage/volumes/holds.ts';
import { holdAttributes, Snapshots } from '../snapshots/snapshots.ts';

/** A hold that can be sent, since its content has a name that other volumes can know it by. */
export interface NamedState extends Hold {
  readonly state: string;
}

/** The newest hold whose state has a name, if nothing has been written since. */
export function presentState(db: Database): NamedState | undefined {
  const newest = readHolds(db).findLast((hold): hold is NamedState => hold.state !== null);
  return newest && !hasChangedSince(db, newest.epoch) ? newest : undefined;
}

/** Holds a volume's present for someone to copy while it stays writable. Unchanged content keeps the name of its state. */
export function holdPresent(
  cluster: Cluster,
  record: VolumeRecord,
  { name, ...purpose }: Pick<NewHold, 'kind' | 'name' | 'peer' | 'expires'>,
): NamedState {
  cluster.volumes.requireAction(cluster.caller, record, 'dump');
  return new Snapshots(cluster, record).writeAsSystem((write) => {
    const state = presentState(write.db)?.state ?? crypto.randomUUID();
    // No snapshot has a / in its name.
    const hold = addHold(write, {
      ...holdAttributes(cluster, record),
      ...purpose,
      name: `${name}/${write.epoch}`,
      state,
    });
    return { ...hold, state };
  });
}
