import { MaprError } from '../../src/base/errors.ts';
import { pathError } from '../../src/base/path-errors.ts';
import { expandGlob } from '../../src/fs/glob.ts';
import type { Namespace, Node } from '../../src/fs/namespace.ts';
import { resolvePath } from '../../src/fs/paths.ts';
import type { ParamType } from '../core/declare.ts';
import type { Output } from '../core/output.ts';

/** A path as the user wrote it. Hadoop prints paths the way they were typed. */
export interface TypedPath {
  readonly absolute: string;
  /** Spells this path, or one below it or matched by it, in the same style. */
  show(absolute: string): string;
}

export function typedPathFrom(typed: string, workingDirectory: string): TypedPath {
  const prefix = /^maprfs:(\/\/(?=\/))?(?=\/($|[^/]))/.exec(typed)?.[0] ?? '';
  const base = workingDirectory.replace(/\/?$/, '/');
  const isRelative = !/^(\/|maprfs:)/.test(typed);
  return {
    absolute: resolvePath(typed, workingDirectory),
    show: (absolute) => (isRelative && absolute.startsWith(base) ? absolute.slice(base.length) : prefix + absolute),
  };
}

export const typedPath: ParamType<TypedPath> = {
  placeholder: 'path',
  completes: 'path',
  parse: (typed, { workingDirectory }) => typedPathFrom(typed, workingDirectory),
};

export function matchesOf(namespace: Namespace, { absolute }: TypedPath): Node[] {
  const nodes = expandGlob(namespace, absolute);
  if (nodes.length === 0) throw pathError('ENOENT', absolute);
  return nodes;
}

/** Runs one step of a command that goes on after a failure, as Hadoop does with each of its arguments. */
// biome-ignore lint/suspicious/noConfusingVoidType: a step with nothing to print returns nothing
export function* attempt(path: TypedPath, step: () => Iterable<Output> | void): Generator<Output> {
  try {
    yield* step() ?? [];
  } catch (error) {
    if (!(error instanceof MaprError)) throw error;
    const { place } = error.details;
    const isOwnPath = place?.startsWith(path.absolute);
    yield { kind: 'failure', error: place && isOwnPath ? error.with({ place: path.show(place) }) : error };
  }
}
