// Plans the removals of "apply --prune".
import { posix } from 'node:path';
import { readIndexes } from '../../../datasets/documents/indexes/records.ts';
import { readTopics } from '../../../datasets/streams/records.ts';
import { formatColumn, hasAces } from '../../../datasets/table/columns.ts';
import { ROOT_INODE } from '../../../storage/files/inodes.ts';
import { realPath } from '../../../storage/files/node.ts';
import { Schedules } from '../../../storage/schedules/schedules.ts';
import { AUTOMATIC_TIERING } from '../../../storage/schedules/schema.ts';
import { ROOT_VOLUME_ID, type VolumeRecord } from '../../../storage/volumes/catalog.ts';
import { type Entry, listOf, settingOf } from '../manifest.ts';
import { removal, type Steps } from '../step.ts';
import { entriesOf, isInSystemTree, isSystemDirectory } from '../survey.ts';
import { changelogTopics } from './changelogs.ts';
import type { PlanContext } from './context.ts';
import { isRemote, linksAt, targetOf } from './links.ts';
import { replicaCommands } from './replicas.ts';
import { columnOf } from './tables.ts';

function lacks(entries: readonly Entry[], id: string): boolean {
  return !entries.some((entry) => entry.id === id);
}

function* pruneTable({ cluster }: PlanContext, entry: Entry): Steps {
  const path = entry.id;
  const table = cluster.tables.require(path);
  const record = table.current();
  for (const { name: index } of readIndexes(table.volume.db, record))
    if (lacks(listOf(entry, 'indexes'), index)) yield removal('table index remove', { path, index });
  for (const family of record.definition.families) {
    const { cfname, columns = [] } = family;
    const declared = listOf(entry, 'families').find(({ id }) => id === cfname);
    if (!declared) yield removal('table cf delete', { path, cfname });
    else {
      const kept = listOf(declared, 'columns').map((column) => columnOf(record.definition, family, column));
      for (const column of columns.filter((each) => hasAces(each) && !kept.includes(each)))
        yield removal('table cf colperm delete', { path, cfname, name: formatColumn(record.definition, column) });
    }
  }
}

function* pruneStream(context: PlanContext, entry: Entry): Steps {
  const { volume, node } = context.cluster.streams.require(entry.id);
  const fed = changelogTopics(context).flatMap(({ stream, topic }) => (stream === entry.id ? topic : []));
  for (const { name: topic } of readTopics(volume.db, node.inode.ino)) {
    if (lacks(listOf(entry, 'topics'), topic) && !fed.includes(topic))
      yield removal('stream topic delete', { path: entry.id, topic });
  }
}

function* pruneChangelogs(context: PlanContext, table: Entry): Steps {
  const wanted = listOf(table, 'changelogs').map((entry) => targetOf(context, entry));
  for (const changelog of linksAt(context, table.id, 'changelog').keys()) {
    if (wanted.includes(changelog)) continue;
    const step = removal('table changelog remove', { path: table.id, changelog });
    yield { ...step, isRemote: isRemote(context, changelog) };
  }
}

function* pruneLinks(context: PlanContext, datasets: readonly Entry[]): Steps {
  const wanted = datasets.flatMap((source) =>
    listOf(source, 'replicas').flatMap((entry) => {
      const there = [source.id, targetOf(context, entry)];
      return settingOf(entry, 'multimaster')?.value ? [there, there.toReversed()] : [there];
    }),
  );
  for (const source of datasets) {
    const path = source.id;
    for (const replica of linksAt(context, path).keys()) {
      if (wanted.some(([from, to]) => from === path && to === replica)) continue;
      yield {
        ...removal(`${replicaCommands(source)} remove`, { path, replica }),
        isRemote: isRemote(context, replica),
      };
    }
  }
}

function isSystemVolume({ cluster }: PlanContext, record: VolumeRecord): boolean {
  return record.name.startsWith('mapr.') || isInSystemTree(cluster.mounts.pathOf(record));
}

/** A file cannot declare all of these, and a mirror may be the last copy of its source. */
function isMirroredOrTiered({ cluster }: PlanContext, { id, settings }: VolumeRecord): boolean {
  return (
    settings.source !== undefined || settings.tieringenable === true || cluster.volumes.catalog.mirrorsOf(id).length > 0
  );
}

/** The paths that are to stay, with every directory that leads to them, by links or without. */
function keptPaths(context: PlanContext, datasets: readonly Entry[]): Set<string> {
  const { manifest, cluster } = context;
  const { namespace, mounts, volumes } = cluster;
  const staying = volumes.catalog
    .list()
    .filter(
      (each) =>
        !lacks(manifest.volumes, each.name) || isSystemVolume(context, each) || isMirroredOrTiered(context, each),
    );
  const replicas = datasets.flatMap((source) => listOf(source, 'replicas').map((entry) => targetOf(context, entry)));
  const kept = new Set<string>();
  const keep = (path: string): void => {
    if (kept.has(path)) return;
    kept.add(path);
    keep(posix.dirname(path));
    const node = namespace.find(path);
    if (node) keep(realPath(node));
  };
  for (const record of staying) if (mounts.isMounted(record)) keep(mounts.pathOf(record));
  for (const { id } of [...manifest.directories, ...datasets]) keep(id);
  const streams = changelogTopics(context).map(({ stream }) => stream);
  for (const path of [...replicas, ...streams]) if (!path.startsWith('/mapr/')) keep(path);
  return kept;
}

function* pruneTree(context: PlanContext, kept: ReadonlySet<string>): Steps {
  const { manifest, cluster } = context;
  const { namespace, mounts, volumes } = cluster;
  const undeclared = volumes.catalog
    .list()
    .filter((record) => lacks(manifest.volumes, record.name) && !isSystemVolume(context, record))
    .sort((a, b) => mounts.pathOf(b).length - mounts.pathOf(a).length);
  for (const record of undeclared) {
    const { name } = record;
    if (isMirroredOrTiered(context, record))
      cluster.caller.warn(`volume ${name} stays: it has a mirror, is one, or is tiered`);
    else if (!mounts.isMounted(record) || !kept.has(mounts.pathOf(record))) yield removal('volume remove', { name });
  }
  // What is spared without being declared keeps its content too.
  const spared = volumes.catalog
    .list()
    .filter(({ id, name }) => id !== ROOT_VOLUME_ID && lacks(manifest.volumes, name))
    .filter((record) => isSystemVolume(context, record) || isMirroredOrTiered(context, record))
    .map(({ id }) => id);
  for (const node of [...entriesOf(cluster)].reverse()) {
    const { path, inode } = node;
    if (kept.has(path) || spared.includes(node.volume.id)) continue;
    if (inode.kind !== 'directory') yield removal(inode.kind === 'table' ? 'table delete' : 'stream delete', { path });
    // A file cannot declare files, so they stay, and their directories with them.
    else if (!isSystemDirectory(path) && inode.ino !== ROOT_INODE && namespace.sizeOf(node) === 0)
      yield removal('fs -rmdir', { path });
  }
}

/** Removes what the file could declare and does not. */
export function* pruneSteps(context: PlanContext): Steps {
  const { manifest, cluster } = context;
  const datasets = [...manifest.tables, ...manifest.streams];
  yield* pruneLinks(context, datasets);
  for (const entry of manifest.tables) yield* pruneChangelogs(context, entry);
  for (const entry of manifest.tables) yield* pruneTable(context, entry);
  for (const entry of manifest.streams) yield* pruneStream(context, entry);
  yield* pruneTree(context, keptPaths(context, datasets));
  const schedules = new Schedules(cluster.volumes);
  for (const schedule of schedules.list()) {
    const isOwn = schedule.id > AUTOMATIC_TIERING && schedules.usersOf(schedule).length === 0;
    if (isOwn && lacks(manifest.schedules, schedule.name))
      yield removal('schedule remove', { id: String(schedule.id) });
  }
}
