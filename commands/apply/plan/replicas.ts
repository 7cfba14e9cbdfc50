import { posix } from 'node:path';
import { within } from '../../../src/base/errors.ts';
import type { Command } from '../../../src/core/command.ts';
import { Table } from '../../../src/datasets/table/table.ts';
import { Dataset, placeOf, showPlace } from '../../../src/services/replication/dataset.ts';
import { upstreamsOf } from '../../../src/storage/replica-queue/upstreams.ts';
import * as streamReplica from '../../stream/replica.ts';
import * as tableReplica from '../../table/replica.ts';
import { type Entry, faultAt, listOf, settingOf } from '../entry.ts';
import { creation, flagsOf, type Step, type Steps } from '../step.ts';
import { makingDirectory, requireParent } from './directories.ts';
import { type Controls, isRemote, linkEdits, linksAt, pausing, targetOf } from './links.ts';
import type { Situation } from './situation.ts';

export function replicaCommands({ noun }: Entry): Controls & { autosetup: Command } {
  return noun === 'table'
    ? {
        autosetup: tableReplica.tableReplicaAutosetup,
        edit: tableReplica.tableReplicaEdit,
        pause: tableReplica.tableReplicaPause,
        resume: tableReplica.tableReplicaResume,
        remove: tableReplica.tableReplicaRemove,
      }
    : {
        autosetup: streamReplica.streamReplicaAutosetup,
        edit: streamReplica.streamReplicaEdit,
        pause: streamReplica.streamReplicaPause,
        resume: streamReplica.streamReplicaResume,
        remove: streamReplica.streamReplicaRemove,
      };
}

function isDeclared({ manifest }: Situation, path: string): boolean {
  return [...manifest.tables, ...manifest.streams].some(({ id }) => id === path);
}

/** Whether a table or a stream that is already at the replica's path is meant to be the replica. */
function* preparing(situation: Situation, source: Entry, entry: Entry, target: string): Generator<Step, boolean> {
  const { cluster } = situation;
  if (isRemote(situation, target)) return false;
  const present = within(entry.place, () => Dataset.find(cluster, target));
  if (!present) {
    // A file declares no directories in other clusters.
    const parent = posix.dirname(target);
    if (target.startsWith('/mapr/') && !cluster.namespace.find(parent)) yield makingDirectory(entry, parent);
    requireParent(situation, entry, target);
    return false;
  }
  // A run that was cut short may have made the replica, and not yet the link.
  const sourceUuid = Dataset.find(cluster, source.id)?.uuid;
  const expectsSource = upstreamsOf(present.volume.db, present.uuid).some(({ uuid }) => uuid === sourceUuid);
  if (expectsSource || settingOf(entry, 'useexistingreplica')?.value) return true;
  // The copy would replace the rows that have the source's keys, unless they came from there.
  const hasRows = present.content instanceof Table && present.content.current().rowCount > 0;
  if (isDeclared(situation, target) && (!hasRows || linksAt(situation, target).has(source.id))) return true;
  throw faultAt(
    entry,
    `${target} already ${hasRows ? 'holds rows' : 'exists'}`,
    'choose another path, or add "useexistingreplica: true" to copy into it',
  );
}

function* linkSteps(situation: Situation, source: Entry, entry: Entry): Steps {
  const target = targetOf(situation, entry);
  const commands = replicaCommands(source);
  const { autosetup, edit } = commands;
  const names = { path: source.id, replica: target };
  const editable = entry.settings.filter(({ key }) => key in edit.params);
  const link = linksAt(situation, source.id).get(target);
  if (link) yield* linkEdits(situation, entry, edit, names, link);
  else {
    const exists = yield* preparing(situation, source, entry, target);
    const step = creation(
      autosetup,
      entry,
      names,
      entry.settings.filter(({ key }) => key in autosetup.params),
    );
    yield exists ? { ...step, flags: { ...step.flags, useexistingreplica: 'true' } } : step;
  }
  const needsWayBack = settingOf(entry, 'multimaster')?.value && !isRemote(situation, target);
  if (needsWayBack && !linksAt(situation, target).has(source.id)) {
    const back = target.startsWith('/mapr/') ? showPlace(placeOf(source.id, situation.cluster)) : source.id;
    yield creation(autosetup, entry, { path: target, replica: back, ...flagsOf(editable), useexistingreplica: 'true' });
  }
  yield* pausing(entry, commands, names, link?.paused ?? false);
}

export function* replicaSteps(situation: Situation, source: Entry): Steps {
  for (const entry of listOf(source, 'replicas')) {
    const remote = { isRemote: isRemote(situation, entry.id) };
    for (const step of linkSteps(situation, source, entry)) yield { ...step, ...remote };
  }
}

/** A replica that the file says no more of keeps the settings, the families and the ACEs of its source. */
export function followersOf(situation: Situation, sources: readonly Entry[]): Entry[] {
  const followers = new Map<string, Entry>();
  for (const source of sources) {
    for (const entry of listOf(source, 'replicas')) {
      const id = targetOf(situation, entry);
      const isAnothers = settingOf(entry, 'useexistingreplica')?.value === true;
      if (isAnothers || followers.has(id) || isRemote(situation, id) || isDeclared(situation, id)) continue;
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
