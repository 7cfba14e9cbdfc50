// The steps that replicas and changelogs share.
import { isDeepStrictEqual } from 'node:util';
import { within } from '../../../base/errors.ts';
import type { Link, LinkKind } from '../../../storage/replica-queue/links.ts';
import { parseColumns } from '../../replication/columns.ts';
import { placeOf } from '../../replication/dataset.ts';
import { type Entry, matchesState, type Setting, settingOf } from '../manifest.ts';
import type { LinkCommands } from '../schema.ts';
import { replicaState } from '../states.ts';
import { change, type Flags, type Step } from '../step.ts';
import { replicaPath, targetsOf } from '../survey.ts';
import { originalOf, type PlanContext } from './context.ts';

export function targetOf({ cluster }: PlanContext, { id }: Entry): string {
  return replicaPath(placeOf(id, cluster), cluster);
}

export function isRemote({ cluster }: PlanContext, path: string): boolean {
  return !cluster.clusters.has(placeOf(path, cluster).cluster);
}

/** The copy that a plan is tried on has no link that leaves the home, so those are looked up in the original. */
export function linksAt(context: PlanContext, path: string, kind?: LinkKind): Map<string, Link> {
  const { cluster, original } = context;
  const node = cluster.namespace.require(path);
  const dataset = original === cluster ? undefined : originalOf(context, node);
  const remote = [...(dataset ? targetsOf(original, dataset.node, kind) : [])].filter(([to]) => isRemote(context, to));
  return new Map([...targetsOf(cluster, node, kind), ...remote]);
}

type Names = Flags & { readonly path: string };

export function linkEdits(
  { cluster, schema }: PlanContext,
  entry: Entry,
  group: LinkCommands,
  names: Names,
  link: Link,
): Step[] {
  const edit = `${group} edit` as const;
  const isMet = (setting: Setting): boolean => {
    if (setting.key !== 'columns')
      return matchesState(setting, replicaState({ ...link, columns: undefined }, 'stream'));
    const columns = within(setting.place, () => parseColumns(cluster.tables.require(names.path), setting.text));
    return isDeepStrictEqual(columns, link.columns);
  };
  return change(
    edit,
    entry,
    names,
    entry.settings.filter((setting) => setting.key in schema.commands[edit].params && !isMet(setting)),
  );
}

export function pausing(entry: Entry, group: LinkCommands, flags: Flags, isPaused: boolean): Step[] {
  const paused = settingOf(entry, 'paused');
  if (!paused || paused.value === isPaused) return [];
  return [
    {
      action: 'change',
      command: `${group} ${paused.value ? 'pause' : 'resume'}`,
      flags,
      origin: { place: paused.place, settings: [] },
    },
  ];
}
