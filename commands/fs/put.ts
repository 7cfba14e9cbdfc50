import { basename, posix, resolve } from 'node:path';
import { invalid } from '../../src/base/errors.ts';
import { pathError } from '../../src/base/path-errors.ts';
import { writeFile } from '../../src/fs/files.ts';
import { expandGlob } from '../../src/fs/glob.ts';
import { isDirectory, type Namespace } from '../../src/fs/namespace.ts';
import { spooled } from '../../src/transfer/host-output.ts';
import {
  type ByteSource,
  expandHostGlob,
  hostFileSource,
  pathOfFileAddress,
  statHostPath,
  walkHost,
} from '../../src/transfer/sources.ts';
import { defineCommand, param } from '../core/declare.ts';
import { flag, hostPath } from '../core/types.ts';
import { attempt, typedPathFrom } from './operands.ts';

interface PutOptions {
  readonly overwrite: boolean;
  readonly preserves: boolean;
}

function putPipe(namespace: Namespace, source: ByteSource, target: string, { overwrite }: PutOptions): void {
  namespace.parentFor(target).volume.requireWrite(namespace.caller, target);
  if (!overwrite && namespace.find(target)) throw pathError('EEXIST', target, 'add -f to replace it');
  spooled(source.read(), (pieces) => writeFile(namespace, target, pieces, { overwrite }));
}

/** A folder arrives whole or not at all. */
function putTree(namespace: Namespace, source: string, target: string, { overwrite, preserves }: PutOptions): void {
  const present = namespace.find(target);
  if (present && !overwrite) throw pathError('EEXIST', target, 'add -f to replace it');
  const { volume } = present ?? namespace.parentFor(target);
  volume.write(namespace.caller, target, () => {
    for (const { path, names, stats } of walkHost(source)) {
      const copy = posix.join(target, ...names);
      const attributes = preserves ? { mode: stats.mode & 0o777, modified: Math.floor(stats.mtimeMs) } : {};
      if (stats.isFile()) writeFile(namespace, copy, hostFileSource(path).read(), { overwrite, attributes });
      else if (!stats.isDirectory()) throw invalid('Is not a regular file', 'move it out of the folder').within(path);
      else if (!isDirectory(namespace.find(copy))) namespace.makeDirectory(copy, attributes);
    }
  });
}

export const fsPut = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-put'],
  aliases: ['-copyFromLocal'],
  summary: 'Copy files and folders from this machine into the cluster',
  details: 'The last path is the destination; with only one path, the destination is the working directory.',
  params: {
    f: param(flag, 'Replace files that exist'),
    p: param(flag, 'Keep modes and times of change'),
    path: param(hostPath, 'Local files or folders, or - for standard input; then the destination', {
      operand: 'only',
      many: true,
      required: true,
    }),
  },
  examples: [['fs -put customers.jsonl /tmp/']],
  *run({ f, p, path: paths }, { cluster: { namespace }, session, host }) {
    const options = { overwrite: f === true, preserves: p === true };
    const [given, typed = '.'] = paths.length === 1 ? [paths] : [paths.slice(0, -1), paths.at(-1)];
    const sources = given.flatMap((source) => expandHostGlob(pathOfFileAddress(source) ?? source));
    const destination = typedPathFrom(typed, session.workingDirectory);
    for (const source of sources) {
      yield* attempt(destination, () => {
        const matches = expandGlob(namespace, destination.absolute);
        if (matches.length > 1) throw invalid('Too many matches', 'name one destination').within(destination.absolute);
        const absolute = matches[0]?.path ?? destination.absolute;
        const goesInside = sources.length > 1 || typed.endsWith('/') || isDirectory(matches[0]);
        if (goesInside) namespace.requireDirectory(absolute);
        if (source === '-') {
          if (goesInside) throw pathError('EISDIR', absolute, 'standard input needs a file name as its destination');
          return putPipe(namespace, host.standardInput(), absolute, options);
        }
        const stats = statHostPath(source);
        const target = goesInside ? posix.join(absolute, basename(resolve(source))) : absolute;
        if (stats.isFile() || stats.isDirectory()) return putTree(namespace, source, target, options);
        return putPipe(namespace, hostFileSource(source), target, options);
      });
    }
  },
});
