import { isDeepStrictEqual } from 'node:util';
import { within } from '../../../src/base/errors.ts';
import type { Command } from '../../../src/core/command.ts';
import { replicaState } from '../../../src/services/manifest/states.ts';
import { replicaPath, targetsOf } from '../../../src/services/manifest/survey.ts';
import { parseColumns } from '../../../src/services/replication/columns.ts';
import { placeOf } from '../../../src/services/replication/dataset.ts';
import type { Link, LinkKind } from '../../../src/storage/replica-queue/links.ts';
import { type Entry, holds, type Setting, settingOf } from '../entry.ts';
import { change, type Flags, type Step } from '../step.ts';
import { originalOf, type Situation } from './situation.ts';

// What replicas and changelogs share.

export type Controls = Record<'edit' | 'pause' | 'resume' | 'remove', Command>;

export function targetOf({ cluster }: Situation, { id }: Entry): string {
  return replicaPath(placeOf(id, cluster), cluster);
}

export function isRemote({ cluster }: Situation, path: string): boolean {
  return !cluster.clusters.has(placeOf(path, cluster).cluster);
}

/** The copy that a plan is tried on has no link that leaves the home, so those are looked up in the original. */
export function linksAt(situation: Situation, path: string, kind?: LinkKind): Map<string, Link> {
  const { cluster, original } = situation;
  const node = cluster.namespace.require(path);
  const dataset = original === cluster ? undefined : originalOf(situation, node);
  const remote = [...(dataset ? targetsOf(original, dataset.node, kind) : [])].filter(([to]) =>
    isRemote(situation, to),
  );
  return new Map([...targetsOf(cluster, node, kind), ...remote]);
}

type Names = Flags & { readonly path: string };

export function linkEdits({ cluster }: Situation, entry: Entry, edit: Command, names: Names, link: Link): Step[] {
  const isMet = (setting: Setting): boolean => {
    if (setting.key !== 'columns') return holds(setting, replicaState({ ...link, columns: undefined }, 'stream'));
    const columns = within(setting.place, () => parseColumns(cluster.tables.require(names.path), setting.text));
    return isDeepStrictEqual(columns, link.columns);
  };
  return change(
    edit,
    entry,
    names,
    entry.settings.filter((setting) => setting.key in edit.params && !isMet(setting)),
  );
}

export function pausing(entry: Entry, { pause, resume }: Controls, flags: Flags, isPaused: boolean): Step[] {
  const paused = settingOf(entry, 'paused');
  if (!paused || paused.value === isPaused) return [];
  return [
    { action: 'change', command: paused.value ? pause : resume, flags, origin: { place: paused.place, settings: [] } },
  ];
}
