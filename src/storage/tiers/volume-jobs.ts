import { notAhead } from '../../base/clock.ts';
import { DAY_MS } from '../../base/dates.ts';
import { filterEach, flatMapEach } from '../../base/iterate.ts';
import type { Caller } from '../access/caller.ts';
import type { Inode } from '../files/inodes.ts';
import { filesEverKept, type Placement, placementsOf } from '../files/placement.ts';
import { TIER_DEFAULTS } from '../volumes/tier-settings.ts';
import type { Volume } from '../volumes/volume.ts';
import { type Compaction, compact } from './compact.ts';
import { offloadChunks } from './offload.ts';
import { recallChunks } from './recall.ts';
import { parseRule } from './rule-expression.ts';
import { TierRules } from './rules.ts';
import { type Actor, runTierJob, type TierRun } from './run.ts';

export interface Offload {
  readonly ignoresRule: boolean;
  /** Leaves recalled data until it expires. */
  readonly keepsRecalled: boolean;
}

function chunksOfFiles({ db }: Volume, isChosen: (file: Inode) => boolean): Iterable<Placement> {
  return flatMapEach(filterEach(filesEverKept(db), isChosen), ({ ino }) => placementsOf(db, ino, true));
}

/** A volume without a rule offloads every file. */
function ruleOf(volume: Volume, caller: Caller): (file: Inode) => boolean {
  const { name, settings } = volume.record();
  const { tierruleid, atimeTrackingStartTime: trackedSince } = settings;
  const test = parseRule(new TierRules(volume.cluster).byId(tierruleid)?.expression ?? 'p');
  const now = caller.now();
  const unreadMs = ({ accessed }: Inode): number => {
    if (trackedSince !== undefined) return now - Math.max(accessed, trackedSince);
    caller.warn(`the a: of its rule matches no file, since volume ${name} has no -atimeUpdateInterval`);
    return 0;
  };
  return (file) => test({ ...file, unchangedMs: now - file.modified, unreadMs: () => unreadMs(file) });
}

/** A file's versions in snapshots go with it, and a deleted file is judged as it last was. */
export function chunksToOffload(volume: Volume, caller: Caller, offload: Offload): Iterable<Placement> {
  const chunks = chunksOfFiles(volume, offload.ignoresRule ? () => true : ruleOf(volume, caller));
  return filterEach(chunks, ({ isLocal, remote }) => (offload.keepsRecalled ? remote === null : isLocal === 1));
}

export function offloadVolume(volume: Volume, actor: Actor, offload: Offload): TierRun {
  return runTierJob(volume, 'offload', actor, (run) =>
    offloadChunks(run, () => chunksToOffload(volume, actor.caller, offload)),
  );
}

export function recallVolume(volume: Volume, actor: Actor): TierRun {
  return runTierJob(volume, 'recall', actor, (run) => recallChunks(run, () => chunksOfFiles(volume, () => true)));
}

export function compactVolume(volume: Volume, actor: Actor, compaction: Compaction): TierRun {
  return runTierJob(volume, 'compaction', actor, (run) => compact(run, compaction));
}

/** What was recalled up to this time has expired. */
export function recallExpiry(volume: Volume, caller: Caller): number {
  return notAhead(caller.now()) - (volume.settings().recallexpirytime ?? TIER_DEFAULTS.recallexpirytime) * DAY_MS;
}
