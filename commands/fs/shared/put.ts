// The operands of -put, -moveFromLocal and -appendToFile.
import { basename, resolve } from 'node:path';
import { pathError } from '../../../src/base/path-errors.ts';
import { type Args, param } from '../../../src/core/command.ts';
import type { Context } from '../../../src/core/context.ts';
import type { Output } from '../../../src/core/output.ts';
import { hostPath } from '../../../src/core/param-types.ts';
import { expandHostGlob, pathOfFileAddress } from '../../../src/services/transfer/sources.ts';
import { upload, uploadStream } from '../../../src/services/transfer/upload.ts';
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
        return uploadStream(namespace, context.host.standardInput(), path, options);
      }
      upload(context.cluster, source, placeFor(basename(resolve(source))), options, moves);
    });
  }
}
