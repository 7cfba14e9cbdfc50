// Plans the replicas of tables and streams.
import { posix } from 'node:path';
import { within } from '../../../base/errors.ts';
import { Table } from '../../../datasets/table/table.ts';
import { upstreamsOf } from '../../../storage/replica-queue/upstreams.ts';
import { Dataset, placeOf, showPlace } from '../../replication/dataset.ts';
import { type Entry, errorAt, listOf, type Setting, settingOf } from '../manifest.ts';
import type { CommandName } from '../schema.ts';
import { creation, flagsOf, type Step, type Steps } from '../step.ts';
import type { PlanContext } from './context.ts';
import { makingDirectory, requireParent } from './directories.ts';
import { isRemote, linkEdits, linksAt, pausing, targetOf } from './links.ts';

export function replicaCommands({ noun }: Entry): 'table replica' | 'stream replica' {
  return noun === 'table' ? 'table replica' : 'stream replica';
}

function isDeclared({ manifest }: PlanContext, path: string): boolean {
  return [...manifest.tables, ...manifest.streams].some(({ id }) => id === path);
}

/** Whether a table or a stream that is already at the replica's path is meant to be the replica. */
function* preparing(context: PlanContext, source: Entry, entry: Entry, target: string): Generator<Step, boolean> {
  const { cluster } = context;
  if (isRemote(context, target)) return false;
  const present = within(entry.place, () => Dataset.find(cluster, target));
  if (!present) {
    // A file declares no directories in other clusters.
    const parent = posix.dirname(target);
    if (target.startsWith('/mapr/') && !cluster.namespace.find(parent)) yield makingDirectory(entry, parent);
    requireParent(context, entry, target);
    return false;
  }
  // A run that was cut short may have made the replica, and not yet the link.
  const sourceUuid = Dataset.find(cluster, source.id)?.uuid;
  const expectsSource = upstreamsOf(present.volume.db, present.uuid).some(({ uuid }) => uuid === sourceUuid);
  if (expectsSource || settingOf(entry, 'useexistingreplica')?.value) return true;
  // The copy would replace the rows that have the source's keys, unless they came from there.
  const hasRows = present.content instanceof Table && present.content.current().rowCount > 0;
  if (isDeclared(context, target) && (!hasRows || linksAt(context, target).has(source.id))) return true;
  throw errorAt(
    entry,
    `${target} already ${hasRows ? 'holds rows' : 'exists'}`,
    'choose another path, or add "useexistingreplica: true" to copy into it',
  );
}

function* linkSteps(context: PlanContext, source: Entry, entry: Entry): Steps {
  const target = targetOf(context, entry);
  const commands = replicaCommands(source);
  const autosetup = `${commands} autosetup` as const;
  const takenBy = (command: CommandName): Setting[] =>
    entry.settings.filter(({ key }) => key in context.schema.commands[command].params);
  const names = { path: source.id, replica: target };
  const link = linksAt(context, source.id).get(target);
  if (link) yield* linkEdits(context, entry, commands, names, link);
  else {
    const exists = yield* preparing(context, source, entry, target);
    const step = creation(autosetup, entry, names, takenBy(autosetup));
    yield exists ? { ...step, flags: { ...step.flags, useexistingreplica: 'true' } } : step;
  }
  const needsWayBack = settingOf(entry, 'multimaster')?.value && !isRemote(context, target);
  if (needsWayBack && !linksAt(context, target).has(source.id)) {
    const back = target.startsWith('/mapr/') ? showPlace(placeOf(source.id, context.cluster)) : source.id;
    const editable = takenBy(`${commands} edit`);
    yield creation(autosetup, entry, { path: target, replica: back, ...flagsOf(editable), useexistingreplica: 'true' });
  }
  yield* pausing(entry, commands, names, link?.paused ?? false);
}

export function* replicaSteps(context: PlanContext, source: Entry): Steps {
  for (const entry of listOf(source, 'replicas')) {
    const remote = { isRemote: isRemote(context, entry.id) };
    for (const step of linkSteps(context, source, entry)) yield { ...step, ...remote };
  }
}

/** A replica that the file says no more of keeps the settings, the families and the ACEs of its source. */
export function followersOf(context: PlanContext, sources: readonly Entry[]): Entry[] {
  const followers = new Map<string, Entry>();
  for (const source of sources) {
    for (const entry of listOf(source, 'replicas')) {
      const id = targetOf(context, entry);
      const isAnothers = settingOf(entry, 'useexistingreplica')?.value === true;
      if (isAnothers || followers.has(id) || isRemote(context, id) || isDeclared(context, id)) continue;
      const settings = source.settings.filter(({ key }) => key !== 'bulkload');
      followers.set(id, {
        noun: source.noun,
        id,
        place: entry.place,
        settings,
        lists: { families: listOf(source, 'families') },
      });
    }
  }
  return [...followers.values()];
}
