import { realpathSync, rmSync } from 'node:fs';
import { basename, dirname, resolve, sep } from 'node:path';
import { Errno, invalid, MaprError } from '../../src/base/errors.ts';
import { onHostPath, pathError } from '../../src/base/path-errors.ts';
import { appendFile, beforeWriting, requireWritable, writeFile } from '../../src/fs/files.ts';
import type { Namespace, Node } from '../../src/fs/namespace.ts';
import { type CopyOptions, type TreeEntry, writeTree } from '../../src/fs/trees.ts';
import { spooled } from '../../src/transfer/host-output.ts';
import {
  type ByteSource,
  expandHostGlob,
  type HostEntry,
  hostFileSource,
  pathOfFileAddress,
  statHostPath,
  walkHost,
} from '../../src/transfer/sources.ts';
import type { Context } from '../core/context.ts';
import { type Args, defineCommand, param } from '../core/declare.ts';
import type { Output } from '../core/output.ts';
import { hostPath } from '../core/types.ts';
import {
  attempt,
  copyOptions,
  copyParams,
  destinationOf,
  operands,
  PUT_SAMPLE,
  splitDestination,
  type TypedPath,
  typedPathFrom,
} from './operands.ts';

const pathParam = param(hostPath, 'Local files or folders, or - for standard input; then the destination', operands);
const params = { ...copyParams, path: pathParam };

function putPipe(namespace: Namespace, source: ByteSource, target: string, { overwrite }: CopyOptions): void {
  namespace.creating('CREATE', target, () => {
    namespace.parentFor(target).volume.requireWrite(namespace.caller, target);
    if (!overwrite && namespace.find(target)) throw pathError('EEXIST', target, 'add -f to replace it');
  });
  spooled(source.read(), (pieces) => writeFile(namespace, target, pieces, { overwrite }));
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
function refuseOwnStore({ cluster }: Context, source: string): void {
  const folderOf = (path: string): string => onHostPath(path, () => realpathSync(path)).replace(/\/?$/, sep);
  const [store, given] = [folderOf(dirname(cluster.volumes.catalog.db.path)), folderOf(source)];
  if (!store.startsWith(given) && !given.startsWith(store)) return;
  throw invalid("it holds the cluster's own files", 'put the folders beside them one by one').within(source);
}

function sourcesAndDestination(paths: readonly string[], { session }: Context): [string[], TypedPath] {
  const [given, typed] = splitDestination(paths, '.');
  const sources = given.flatMap((source) => expandHostGlob(pathOfFileAddress(source) ?? source));
  return [sources, typedPathFrom(typed, session.workingDirectory)];
}

function* put(args: Args<typeof params>, context: Context, moves = false): Generator<Output> {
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

export const fsPut = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-put'],
  aliases: ['-copyFromLocal'],
  summary: 'Copy files and folders from this machine into the cluster',
  details: 'The last path is the destination; with only one path, the destination is the working directory.',
  params,
  examples: [['fs -put customers.jsonl /tmp/']],
  run: (args, context) => put(args, context),
});

export const fsMoveFromLocal = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-moveFromLocal'],
  summary: 'The same as fs -put, and delete each source once its copy is stored',
  params,
  examples: [['fs -moveFromLocal customers.jsonl /tmp/']],
  run(args, context) {
    if (context.session.transaction.isOpen) {
      throw invalid('a rollback could not bring the local files back', 'use fs -put inside a transaction');
    }
    return put(args, context, true);
  },
});

export const fsAppend = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-appendToFile'],
  summary: 'Add local files to the end of a file, which is made if need be',
  details: 'Either all of them are added, or none.',
  params: { path: pathParam },
  examples: [[PUT_SAMPLE, 'fs -appendToFile customers.jsonl /tmp/customers.jsonl']],
  *run({ path: paths }, context) {
    const { namespace } = context.cluster;
    splitDestination(paths);
    const [names, destination] = sourcesAndDestination(paths, context);
    yield* attempt(destination, () => {
      const { path } = destinationOf(namespace, destination, 1);
      const sources = names.map((name) => (name === '-' ? context.host.standardInput() : hostFileSource(name)));
      for (const { name, size } of sources) if (size !== undefined) refuseOwnStore(context, name);
      const present = namespace.find(path);
      const check = (): Node => {
        const place = present ?? namespace.parentFor(path);
        if (present) requireWritable(namespace, present);
        place.volume.requireWrite(namespace.caller, path);
        return place;
      };
      const { volume } = present ? beforeWriting(namespace, present, check) : namespace.creating('CREATE', path, check);
      const append = (pieces: Iterable<Buffer>): void =>
        volume.write(namespace.caller, path, () => {
          const file = namespace.find(path);
          if (file) appendFile(namespace, file, pieces);
          else writeFile(namespace, path, pieces);
        });
      const joined = (function* () {
        for (const source of sources) yield* source.read();
      })();
      return sources.some(({ size }) => size === undefined) ? spooled(joined, append) : append(joined);
    });
  },
});
