// The path operands of the fs and mfs commands: patterns, destinations, and one failure for each path.
import { posix } from 'node:path';
import { Errno, hasId, invalid, MaprError } from '../../../src/base/errors.ts';
import { inBatches } from '../../../src/base/iterate.ts';
import { pathError } from '../../../src/base/path-errors.ts';
import { type Args, type ParamType, param } from '../../../src/core/command.ts';
import type { Output } from '../../../src/core/output.ts';
import { flag } from '../../../src/core/param-types.ts';
import { changeTree } from '../../../src/storage/files/attributes.ts';
import { expandGlob, matchEntries } from '../../../src/storage/files/glob.ts';
import type { WalkOptions } from '../../../src/storage/files/lookup.ts';
import { isDirectory, type Namespace, type Node } from '../../../src/storage/files/namespace.ts';
import { resolvePath } from '../../../src/storage/files/paths.ts';
import { type CopyOptions, withContent } from '../../../src/storage/files/trees.ts';

/** A path as the user wrote it. Hadoop prints paths the way they were typed. */
export interface TypedPath {
  readonly absolute: string;
  /** It was typed with a slash at its end. */
  readonly namesDirectory?: boolean;
  /** Spells this path, or one below it or matched by it, in the same style. */
  show(absolute: string): string;
}

export function typedPathFrom(typed: string, workingDirectory: string): TypedPath {
  const prefix = /^maprfs:(\/\/(?=\/))?(?=\/($|[^/]))/.exec(typed)?.[0] ?? '';
  const base = workingDirectory.replace(/\/?$/, '/');
  const isRelative = !/^(\/|maprfs:)/.test(typed);
  return {
    absolute: resolvePath(typed, workingDirectory),
    namesDirectory: typed.endsWith('/'),
    show: (absolute) => (isRelative && absolute.startsWith(base) ? absolute.slice(base.length) : prefix + absolute),
  };
}

export const typedPath: ParamType<TypedPath> = {
  placeholder: 'path',
  completes: 'path',
  refersTo: 'path',
  parse: (typed, { workingDirectory }) => typedPathFrom(typed, workingDirectory),
};

export const oneOperand = { operand: 'only', required: true } as const;
export const operands = { operand: 'only', many: true, required: true } as const;
export const pathsParam = param(typedPath, 'Paths or patterns', operands);
export const pathsOrHere = param(typedPath, 'Paths or patterns; by default the working directory', {
  operand: 'only',
  many: true,
  default: '.',
});
export const recursive = param(flag, 'Also everything below a directory');
export const copyParams = { f: param(flag, 'Replace files that exist'), p: param(flag, 'Keep modes and times') };

export const PUT_SAMPLE = 'fs -put customers.jsonl /tmp';

export function copyOptions({ f, p }: Args<typeof copyParams>): CopyOptions {
  return { overwrite: f === true, preserves: p === true };
}

/** A symbolic link that is named stays a link. */
export function matchesOf(namespace: Namespace, { absolute }: TypedPath, mayBeMissing = false): Node[] {
  const nodes = matchEntries(namespace, absolute);
  if (nodes.length === 0 && !mayBeMissing) throw pathError('ENOENT', absolute);
  return nodes;
}

/** The sources, and the last operand. `usual` is the destination where only one operand is given. */
export function splitDestination<T>(paths: readonly T[], usual?: T): [T[], T] {
  const destination = paths.length > 1 ? paths.at(-1) : usual;
  if (destination === undefined) throw invalid('the destination is missing', 'give it after the sources');
  return [paths.slice(0, Math.max(1, paths.length - 1)), destination];
}

export interface Destination {
  readonly path: string;
  readonly isDirectory: boolean;
  /** Where a source of this name goes. */
  placeFor(name: string): string;
}

export function destinationOf(namespace: Namespace, typed: TypedPath, sourceCount: number): Destination {
  const matches = expandGlob(namespace, typed.absolute);
  if (matches.length > 1) throw invalid('Too many matches', 'name one destination').within(typed.absolute);
  const path = matches[0]?.path ?? typed.absolute;
  const goesInside = sourceCount > 1 || typed.namesDirectory === true || isDirectory(matches[0]);
  if (goesInside) namespace.requireDirectory(path);
  return { path, isDirectory: goesInside, placeFor: (name) => (goesInside ? posix.join(path, name) : path) };
}

/** Reports an error with its place spelled as it was typed. */
export function failureOf(error: unknown, paths: readonly TypedPath[]): Output {
  if (!(error instanceof MaprError)) throw error;
  const { place } = error.details;
  const typed = paths.find(({ absolute }) => place?.startsWith(absolute));
  return { kind: 'failure', error: place && typed ? error.with({ place: typed.show(place) }) : error };
}

// biome-ignore lint/suspicious/noConfusingVoidType: a step with nothing to print returns nothing
type Outputs = Iterable<Output> | void;
type Step = (node: Node, typed: TypedPath) => Outputs;

/** Runs one step of a command that goes on after a failure, as Hadoop does with each of its arguments. */
export function* attempt(paths: TypedPath | readonly TypedPath[], step: () => Outputs): Generator<Output> {
  try {
    yield* step() ?? [];
  } catch (error) {
    if (hasId(error, Errno.interrupted)) throw error;
    yield failureOf(error, [paths].flat());
  }
}

/** Attempts a step on each entry that the paths match. */
export function* eachEntry(
  namespace: Namespace,
  paths: readonly TypedPath[],
  step: Step,
  mayBeMissing = false,
): Generator<Output> {
  for (const typed of paths) {
    yield* attempt(typed, function* () {
      for (const node of matchesOf(namespace, typed, mayBeMissing)) yield* attempt(typed, () => step(node, typed));
    });
  }
}

/** The same, on what a symbolic link leads to. */
export function eachTarget(namespace: Namespace, paths: readonly TypedPath[], step: Step): Iterable<Output> {
  return eachEntry(namespace, paths, (entry, typed) => step(namespace.requireTarget(entry), typed));
}

/** Columns are aligned within a batch, so that a tree of any size streams. */
const LISTING_BATCH = 2000;

/** Shows everything below a directory. What may not be read is reported, and the rest is still shown. */
export function* showTree(
  namespace: Namespace,
  directory: Node,
  typed: TypedPath,
  options: WalkOptions,
  show: (nodes: Node[]) => Output,
): Generator<Output> {
  const failures: Output[] = [];
  const nodes = namespace.walk(directory, { ...options, report: (error) => failures.push(failureOf(error, [typed])) });
  for (const batch of inBatches(nodes, LISTING_BATCH)) yield show(batch);
  yield* failures;
}

interface Targets {
  readonly path: readonly TypedPath[];
  readonly R?: true;
}

/** Changes each target, and with -R everything below it. */
export function changeTargets(
  namespace: Namespace,
  { path, R }: Targets,
  change: (node: Node) => void,
): Iterable<Output> {
  return eachTarget(namespace, path, (node) => (R ? changeTree(namespace, node, change) : change(node)));
}

/** Shows each target, and with -R everything below it but symbolic links. */
export function showTargets(
  namespace: Namespace,
  { path, R }: Targets,
  show: (node: Node, shownPath: string) => Output | undefined,
): Iterable<Output> {
  return eachTarget(namespace, path, function* (top, typed) {
    for (const node of R ? withContent(namespace, top) : [top]) {
      if (node.inode.kind !== 'symlink') yield* attempt(typed, () => [show(node, typed.show(node.path)) ?? []].flat());
    }
  });
}
