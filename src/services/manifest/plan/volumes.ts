// Plans volumes and their mounts.

import type { VolumeRecord } from '../../../storage/volumes/catalog.ts';
import { mountOf } from '../implied.ts';
import { type Entry, errorAt, requireUnchanged, settingOf } from '../manifest.ts';
import { volumeState } from '../states.ts';
import { change, creation, flagsOf, type Step, type Steps } from '../step.ts';
import { localSourceOf } from '../survey.ts';
import { isMetAfterEdits, type Pass, settingsForPass, unmetSettings } from './context.ts';
import { requireParent } from './directories.ts';
import { scheduleNamedBy } from './schedules.ts';

/** To make a volume a mirror, or to give it another source, would have the next run replace its content. */
const FIXED = ['localvolumehost', 'localvolumeport', 'tenantuser', 'type', 'source'];

/** The source of a mirror, spelled as the file spells it: with its cluster or without. */
function sourceState({ cluster }: Pass, entry: Entry, record: VolumeRecord): { source?: string } {
  const { source } = record.settings;
  if (!source) return {};
  const name = localSourceOf(cluster, record)?.name ?? source.name;
  const isShort = source.cluster === cluster.volumes.clusterName && !settingOf(entry, 'source')?.text.includes('@');
  return { source: isShort ? name : `${name}@${source.cluster}` };
}

/** The mirrors among the volumes, each after its source. */
export function mirrorsAmong(volumes: readonly Entry[]): Entry[] {
  const waiting = new Map(volumes.filter((each) => settingOf(each, 'source')).map((each) => [each.id, each]));
  const withSources = (name: string): Entry[] => {
    const entry = waiting.get(name);
    waiting.delete(name);
    return entry ? [...withSources(settingOf(entry, 'source')?.text.split('@')[0] ?? ''), entry] : [];
  };
  return [...waiting.keys()].flatMap(withSources);
}

/** A volume is unmounted only after those inside it. The file's own are mounted again when their turn comes. */
function* unmountSteps(pass: Pass, record: VolumeRecord, origin: NonNullable<Step['origin']>): Steps {
  const { mounts, volumes } = pass.cluster;
  for (const inner of volumes.catalog.list().filter((each) => each.parentId === record.id && mounts.isMounted(each))) {
    const declared = pass.manifest.volumes.find(({ id }) => id === inner.name);
    if (!declared || !(settingOf(declared, 'path') || settingOf(declared, 'mount')?.value === false)) {
      const cause = `volume ${inner.name} is mounted inside ${record.name}, at ${mounts.pathOf(inner)}`;
      throw errorAt(origin, cause, 'declare it with its new path, or with "mount: false"');
    }
    yield* unmountSteps(pass, inner, origin);
  }
  yield { action: 'change', command: 'volume unmount', flags: { name: record.name }, origin };
}

function* mountSteps(pass: Pass, entry: Entry, record: VolumeRecord): Steps {
  const { mounts } = pass.cluster;
  const [declared, wanted] = [settingOf(entry, 'path'), settingOf(entry, 'mount')];
  const [isMounted, present] = [mounts.isMounted(record), mounts.pathOf(record)];
  const path = (declared?.value as string | undefined) ?? present;
  const isWanted = (wanted?.value as boolean | undefined) ?? (isMounted || declared !== undefined);
  if (declared && !isWanted && path !== present)
    throw errorAt(
      declared,
      `volume ${entry.id} gets a new path only as it is mounted`,
      'leave out "mount: false" or the path',
    );
  const step = { action: 'change', origin: { place: (declared ?? wanted ?? entry).place, settings: [] } } as const;
  if (isMounted && isWanted && path === present) return;
  if (isMounted) yield* unmountSteps(pass, record, step.origin);
  if (!isWanted || (path === '' && !declared)) return;
  const more = flagsOf(entry.settings.filter(({ key }) => key === 'createparent'));
  yield { ...step, command: 'volume mount', flags: { name: entry.id, path, ...more } };
}

export function* volumeSteps(pass: Pass, declared: Entry): Steps {
  const scheduleNames: Record<string, string> = {};
  const settings = declared.settings.map((each) => {
    if (!each.key.endsWith('schedule')) return each;
    const schedule = scheduleNamedBy(pass, each);
    if (schedule) scheduleNames[each.key] = schedule.name;
    return { ...each, text: String(schedule?.id ?? 0), value: String(schedule?.id ?? 0) };
  });
  const [entry, names] = [{ ...declared, settings }, { name: declared.id }];
  const record = pass.cluster.volumes.catalog.byName(entry.id);
  if (!record) {
    const path = mountOf(entry);
    if (path && !settingOf(entry, 'createparent')?.value) requireParent(pass, settingOf(entry, 'path') ?? entry, path);
    const [, where] = settingOf(entry, 'source')?.text.split('@') ?? [];
    const isRemote = where !== undefined && !pass.cluster.clusters.has(where);
    return yield {
      ...creation('volume create', entry, names, settingsForPass(pass, entry, 'volume create')),
      scheduleNames,
      isRemote,
    };
  }
  const state = { ...volumeState(record.settings), ...sourceState(pass, entry, record) };
  requireUnchanged(entry, state, FIXED);
  yield* mountSteps(pass, entry, record);
  yield* change('volume move', entry, names, unmetSettings(pass, entry, 'volume move', state));
  const unmet = settingsForPass(pass, entry, 'volume modify').filter(
    (setting) => !isMetAfterEdits(pass, setting, record.settings, state),
  );
  // A lower number of copies would take its minimum down with it, even one that the file names.
  const minimums = entry.settings.filter(
    (each) =>
      !unmet.includes(each) && unmet.some(({ key }) => each.key === key.replace(/replication$/, 'minreplication')),
  );
  for (const step of change('volume modify', entry, names, [...unmet, ...minimums])) yield { ...step, scheduleNames };
}
