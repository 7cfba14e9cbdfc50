import { Errno, MaprError } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import type { Rule } from '../../storage/schedules/rules.ts';
import { Schedules } from '../../storage/schedules/schedules.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import type { Followed, OnPromotion, VolumeSettings } from '../../storage/volumes/settings.ts';
import type { SettingsChange } from '../../storage/volumes/volumes.ts';
import { following, guardsOf } from './guards.ts';
import { findSource, type Located } from './sources.ts';

function writeAceOf({ writeAce, followed }: VolumeSettings): string {
  return writeAce === 'p' ? (followed?.guards.writeAce ?? writeAce) : writeAce;
}

/** What a volume hands to its mirrors now. One that is a mirror itself passes on what it lacks from its own source. */
export function handedOnBy({ cluster: { volumes }, record }: Located): Followed {
  const { settings } = volumes.get(record.id).record();
  const earlier = settings.followed?.onPromotion;
  const own = settings.schedule ? new Schedules(volumes).require(settings.schedule) : undefined;
  return {
    guards: { ...guardsOf(settings), writeAce: writeAceOf(settings) },
    onPromotion: {
      quota: settings.quota || (earlier?.quota ?? 0),
      advisoryquota: settings.advisoryquota || (earlier?.advisoryquota ?? 0),
      schedule: own ? { name: own.name, rules: JSON.stringify(own.rules) } : earlier?.schedule,
    },
  };
}

/** The id of the schedule of that name in this cluster, which is made if it is missing. */
function scheduleLike({ volumes, caller }: Cluster, { name, rules }: NonNullable<OnPromotion['schedule']>): number {
  const schedules = new Schedules(volumes);
  const find = (): number | undefined => schedules.list().find((each) => each.name === name)?.id;
  if (find() === undefined) {
    if (!volumes.allowsClusterAction(caller, 'fc')) {
      throw new MaprError(Errno.notFound, `the source has the schedule ${name}, which ${volumes.clusterName} lacks`, {
        hint: 'have an administrator create it, or give -schedule, which may be 0',
      });
    }
    schedules.create(caller, name, JSON.parse(rules) as Rule[]);
  }
  return find() ?? 0;
}

/** The writeAce, the quotas and the schedule that a promoted mirror takes from its source, unless it has or is given its own. */
export function takenOnPromotion(cluster: Cluster, { settings }: VolumeRecord, given: SettingsChange): SettingsChange {
  // A mirror that has not run since an earlier release has no record of them, but its source may be at hand.
  const source = !settings.followed?.onPromotion && settings.source && findSource(cluster, settings.source);
  const known = source ? following(settings, handedOnBy(source)) : settings;
  const { quota = 0, advisoryquota = 0, schedule } = known.followed?.onPromotion ?? {};
  const needsSchedule = schedule && !settings.schedule && given.schedule === undefined;
  return {
    writeAce: writeAceOf(known),
    quota: settings.quota || quota,
    advisoryquota: settings.advisoryquota || advisoryquota,
    ...(needsSchedule && { schedule: scheduleLike(cluster, schedule) }),
    followed: undefined,
  };
}
