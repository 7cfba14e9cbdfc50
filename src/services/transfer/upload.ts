// Copies files of this machine into the cluster, for "fs -put", "-moveFromLocal" and "-appendToFile".

import { realpathSync, rmSync } from 'node:fs';
import { dirname, sep } from 'node:path';
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { onHostPath, pathError } from '../../base/path-errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { spooled } from '../../formats/host-output.ts';
import { appendFile, beforeWriting, requireWritable, writeFile } from '../../storage/files/files.ts';
import type { Namespace, Node } from '../../storage/files/namespace.ts';
import { type CopyOptions, type TreeEntry, writeTree } from '../../storage/files/trees.ts';
import { type ByteSource, type HostEntry, hostFileSource, statHostPath, walkHost } from './sources.ts';

/** The input waits on disk until it ends, so that a slow pipe holds no lock. */
export function uploadStream(
  namespace: Namespace,
  source: ByteSource,
  target: string,
  { overwrite }: CopyOptions,
): void {
  namespace.creating('CREATE', target, () => {
    namespace.parentFor(target).volume.requireWrite(namespace.caller, target);
    if (!overwrite && namespace.find(target)) throw pathError('EEXIST', target, 'add -f to replace it');
  });
  spooled(source.read(), (chunks) => writeFile(namespace, target, chunks, { overwrite }));
}

/** The stamp of a file changes when the file is written or replaced. */
function stampOf({ path, stats }: HostEntry): string {
  return stats.isFile() ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${path}` : path;
}

/** Deletes a source, unless it has gained something since `copied` was noted. */
function removeCopied(source: string, copied: ReadonlySet<string>): void {
  for (const entry of walkHost(source)) {
    if (copied.has(stampOf(entry))) continue;
    throw new MaprError(Errno.busy, 'it changed while it was copied, so nothing local is deleted', {
      place: entry.path,
      hint: 'stop what writes to it, then move it again with -f',
    });
  }
  onHostPath(source, () => rmSync(source, { recursive: true }));
}

function* hostTree(source: string, { preserves }: CopyOptions, copied?: Set<string>): Generator<TreeEntry> {
  for (const entry of walkHost(source)) {
    const { path, names, stats } = entry;
    copied?.add(stampOf(entry));
    if (!stats.isFile() && !stats.isDirectory())
      throw invalid('Is not a regular file', 'move it out of the folder').within(path);
    const kept = { mode: stats.mode & 0o777, modified: Math.floor(stats.mtimeMs), accessed: Math.floor(stats.atimeMs) };
    yield {
      names,
      kind: stats.isFile() ? 'file' : 'directory',
      attributes: preserves ? kept : {},
      read: () => hostFileSource(path, stats).read(),
    };
  }
}

/** Copying the store into itself would chase its own log until the disk is full. */
function refuseOwnStore(cluster: Cluster, source: string): void {
  const folderOf = (path: string): string => onHostPath(path, () => realpathSync(path)).replace(/\/?$/, sep);
  const [store, given] = [folderOf(dirname(cluster.volumes.catalog.db.path)), folderOf(source)];
  if (!store.startsWith(given) && !given.startsWith(store)) return;
  throw invalid("it holds the cluster's own files", 'put the folders beside them one by one').within(source);
}

/** Copies a file, a folder or a named pipe. With `moves`, it then deletes a file or a folder that has not changed. */
export function upload(cluster: Cluster, source: string, target: string, options: CopyOptions, moves: boolean): void {
  const stats = statHostPath(source);
  if (!stats.isFile() && !stats.isDirectory()) {
    uploadStream(cluster.namespace, hostFileSource(source), target, options);
    return;
  }
  refuseOwnStore(cluster, source);
  const copied = moves ? new Set<string>() : undefined;
  writeTree(cluster.namespace, target, hostTree(source, options, copied), options.overwrite);
  if (copied) removeCopied(source, copied);
}

/** Adds all the sources to the end of a file, or none. A missing file is created. */
export function appendSources(cluster: Cluster, sources: readonly ByteSource[], path: string): void {
  const { namespace } = cluster;
  for (const { name, size } of sources) if (size !== undefined) refuseOwnStore(cluster, name);
  const present = namespace.find(path);
  const check = (): Node => {
    const place = present ?? namespace.parentFor(path);
    if (present) requireWritable(namespace, present);
    place.volume.requireWrite(namespace.caller, path);
    return place;
  };
  const { volume } = present ? beforeWriting(namespace, present, check) : namespace.creating('CREATE', path, check);
  const append = (chunks: Iterable<Buffer>): void =>
    volume.write(namespace.caller, path, () => {
      const file = namespace.find(path);
      if (file) appendFile(namespace, file, chunks);
      else writeFile(namespace, path, chunks);
    });
  const joined = (function* () {
    for (const source of sources) yield* source.read();
  })();
  if (sources.some(({ size }) => size === undefined)) spooled(joined, append);
  else append(joined);
}
