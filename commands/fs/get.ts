import { statSync } from 'node:fs';
import { mapEach } from '../../src/base/iterate.ts';
import { onHostPath, pathError } from '../../src/base/path-errors.ts';
import { defineCommand } from '../../src/core/command.ts';
import { download } from '../../src/services/transfer/download.ts';
import {
  copyOptions,
  copyParams,
  eachTarget,
  failureOf,
  matchesOf,
  PUT_SAMPLE,
  splitDestination,
  typedPathFrom,
} from '../shared/fs/operands.ts';
import { localPath, pathParam } from './shared/get.ts';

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
    const sources = given.map((source) => typedPathFrom(source, session.state.workingDirectory));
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
