import { statSync } from 'node:fs';
import { mapEach } from '../../src/base/iterate.ts';
import { onHostPath, pathError } from '../../src/base/path-errors.ts';
import { readFile } from '../../src/fs/files.ts';
import { fileGuards, hostModeOfCopy } from '../../src/fs/guards.ts';
import { isDirectory, type Namespace, type Node } from '../../src/fs/namespace.ts';
import { download } from '../../src/transfer/download.ts';
import { writeHostFile } from '../../src/transfer/host-output.ts';
import { expandTilde, pathOfFileAddress } from '../../src/transfer/sources.ts';
import { defineCommand, param } from '../core/declare.ts';
import { flag, matching } from '../core/types.ts';
import {
  attempt,
  copyOptions,
  copyParams,
  eachTarget,
  failureOf,
  matchesOf,
  operands,
  PUT_SAMPLE,
  splitDestination,
  typedPathFrom,
} from './operands.ts';

const pathParam = param(
  { ...matching('path', /^[^\0]+$/, 'a path'), completes: 'path' },
  'Paths or patterns; then the destination on this machine',
  operands,
);

function localPath(typed: string): string {
  return pathOfFileAddress(typed) ?? expandTilde(typed);
}

export const fsGet = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-get'],
  aliases: ['-copyToLocal'],
  summary: 'Copy files and directories from the cluster to this machine',
  details:
    'With only one path, the destination is the current folder. A symbolic link is copied as what it leads to. ' +
    'Nothing is written outside the destination, and no file appears until it is whole.',
  params: { ...copyParams, path: pathParam },
  examples: [[PUT_SAMPLE, 'fs -get /tmp/customers.jsonl copy.jsonl']],
  run(args, { cluster: { namespace }, session }) {
    const [given, typed] = splitDestination(args.path, '.');
    const sources = given.map((source) => typedPathFrom(source, session.workingDirectory));
    const local = localPath(typed);
    const present = onHostPath(local, () => statSync(local, { throwIfNoEntry: false }));
    const goesInside = present?.isDirectory() === true;
    const isSeveral = sources.length > 1 || sources.flatMap((source) => matchesOf(namespace, source, true)).length > 1;
    if (!goesInside && (isSeveral || local.endsWith('/'))) {
      throw pathError(present ? 'ENOTDIR' : 'ENOENT', local, 'the destination must be a folder that exists');
    }
    return eachTarget(namespace, sources, (node, source) => {
      const failures = download(namespace, node, { path: local, isFolder: goesInside }, copyOptions(args));
      return mapEach(failures, (error) => failureOf(error, [source]));
    });
  },
});

/** A file itself, or the files directly in a directory. */
function filesOf(namespace: Namespace, entry: Node): Node[] {
  const node = namespace.requireTarget(entry);
  if (!isDirectory(node)) return [node];
  return namespace
    .list(node)
    .map((child) => namespace.requireTarget(child))
    .filter((child) => !isDirectory(child));
}

export const fsGetMerge = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-getmerge'],
  summary: "Join files, or a directory's files, into one file on this machine",
  details: 'It replaces the local file, once the new one is whole.',
  params: {
    nl: param(flag, 'Add a newline after each file'),
    'skip-empty-file': param(flag, 'Add none after an empty file'),
    path: pathParam,
  },
  examples: [[PUT_SAMPLE, 'fs -getmerge -nl /tmp all.jsonl']],
  run(args, { cluster: { namespace }, session }) {
    const [given, typed] = splitDestination(args.path);
    const sources = given.map((source) => typedPathFrom(source, session.workingDirectory));
    function* joined(files: readonly Node[]): Generator<Buffer> {
      for (const file of files) {
        yield* readFile(namespace, file);
        if (args.nl && (file.inode.size > 0 || !args['skip-empty-file'])) yield Buffer.from('\n');
      }
    }
    return attempt(sources, () => {
      const files = sources
        .flatMap((source) => matchesOf(namespace, source))
        .flatMap((node) => filesOf(namespace, node));
      writeHostFile(localPath(typed), joined(files), true, hostModeOfCopy(files.flatMap(fileGuards)));
    });
  },
});
