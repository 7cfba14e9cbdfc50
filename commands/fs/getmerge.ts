import { defineCommand, param } from '../../src/core/command.ts';
import { flag } from '../../src/core/param-types.ts';
import { writeHostFile } from '../../src/formats/host-output.ts';
import { readFile } from '../../src/storage/files/files.ts';
import { fileGuards, hostModeOfCopy } from '../../src/storage/files/guards.ts';
import { isDirectory, type Namespace, type Node } from '../../src/storage/files/namespace.ts';
import { attempt, matchesOf, PUT_SAMPLE, splitDestination, typedPathFrom } from '../shared/fs/operands.ts';
import { localPath, pathParam } from './shared/get.ts';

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
    const sources = given.map((source) => typedPathFrom(source, session.state.workingDirectory));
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
