import { realpathSync, rmSync } from 'node:fs';
import { basename, dirname, resolve, sep } from 'node:path';
import { Errno, invalid, MaprError } from '../../../src/base/errors.ts';
import { onHostPath, pathError } from '../../../src/base/path-errors.ts';
import { type Args, param } from '../../../src/core/command.ts';
import type { Context } from '../../../src/core/context.ts';
import type { Output } from '../../../src/core/output.ts';
import { hostPath } from '../../../src/core/param-types.ts';
import { spooled } from '../../../src/formats/host-output.ts';
import {
  type ByteSource,
  expandHostGlob,
  type HostEntry,
  hostFileSource,
  pathOfFileAddress,
  statHostPath,
  walkHost,
} from '../../../src/services/transfer/sources.ts';
import { writeFile } from '../../../src/storage/files/files.ts';
import type { Namespace } from '../../../src/storage/files/namespace.ts';
import { type CopyOptions, type TreeEntry, writeTree } from '../../../src/storage/files/trees.ts';
import {
  attempt,
  copyOptions,
  copyParams,
  destinationOf,
  operands,
  splitDestination,
  type TypedPath,
  typedPathFrom,
} from '../../shared/fs/operands.ts';

export const pathParam = param(
  hostPath,
  'Local files or folders, or - for standard input; then the destination',
  operands,
);
export const params = { ...copyParams, path: pathParam };

function putPipe(namespace: Namespace, source: ByteSource, target: string, { overwrite }: CopyOptions): void {
  namespace.creating('CREATE', target, () => {
    namespace.parentFor(target).volume.requireWrite(namespace.caller, target);
    if (!overwrite && namespace.find(target)) throw pathError('EEXIST', target, 'add -f to replace it');
  });
  spooled(source.read(), (chunks) => writeFile(namespace, target, chunks, { overwrite }));
}

/** It differs once a file has been written or replaced. */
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
export function refuseOwnStore({ cluster }: Context, source: string): void {
  const folderOf = (path: string): string => onHostPath(path, () => realpathSync(path)).replace(/\/?$/, sep);
  const [store, given] = [folderOf(dirname(cluster.volumes.catalog.db.path)), folderOf(source)];
  if (!store.startsWith(given) && !given.startsWith(store)) return;
  throw invalid("it holds the cluster's own files", 'put the folders beside them one by one').within(source);
}

export function sourcesAndDestination(paths: readonly string[], { session }: Context): [string[], TypedPath] {
  const [given, typed] = splitDestination(paths, '.');
  const sources = given.flatMap((source) => expandHostGlob(pathOfFileAddress(source) ?? source));
  return [sources, typedPathFrom(typed, session.state.workingDirectory)];
}

export function* put(args: Args<typeof params>, context: Context, moves = false): Generator<Output> {
  const { namespace } = context.cluster;
  const options = copyOptions(args);
  const [sources, destination] = sourcesAndDestination(args.path, context);
  for (const source of sources) {
    yield* attempt(destination, () => {
      const { path, isDirectory, placeFor } = destinationOf(namespace, destination, sources.length);
      if (source === '-') {
        if (isDirectory) throw pathError('EISDIR', path, 'standard input needs a file name as its destination');
        return putPipe(namespace, context.host.standardInput(), path, options);
      }
      const stats = statHostPath(source);
      const target = placeFor(basename(resolve(source)));
      if (!stats.isFile() && !stats.isDirectory()) return putPipe(namespace, hostFileSource(source), target, options);
      refuseOwnStore(context, source);
      const copied = moves ? new Set<string>() : undefined;
      writeTree(namespace, target, hostTree(source, options, copied), options.overwrite);
      if (copied) removeCopied(source, copied);
    });
  }
}
