// Expands Hadoop's glob patterns in the cluster's file system.
import { posix } from 'node:path';
import { isStandIn } from './lookup.ts';
import { isDirectory, type Namespace, type Node } from './namespace.ts';
import { namesOf } from './paths.ts';

const picomatch = (): typeof import('picomatch') => require('picomatch');

export function isGlob(text: string): boolean {
  return /[*?[{\\]/.test(text);
}

/** Hadoop's patterns on one name: `*`, `?`, `[a-z]`, `[^a]`, `{a,b}` and `\` before a literal. */
export function nameMatcher(pattern: string): (name: string) => boolean {
  const options = { dot: true, noextglob: true, noglobstar: true, nonegate: true, posix: true };
  if (pattern === '') return () => false;
  const matches = picomatch()(
    pattern.replace(/(\\.)|[()+|"]/g, (all, escaped) => escaped ?? `\\${all}`),
    options,
  );
  return (name) => matches(name);
}

/** The entries that a pattern names, in order. A path that exists as typed stands for itself alone. */
export function matchEntries(namespace: Namespace, pattern: string): Node[] {
  const literal = namespace.findEntry(pattern);
  if (literal || !isGlob(pattern)) return literal ? [literal] : [];
  const names = namesOf(pattern);
  const firstPattern = names.findIndex(isGlob);
  const start = namespace.find(posix.join('/', ...names.slice(0, firstPattern)));
  let found = start ? [start] : [];
  for (const name of names.slice(firstPattern)) {
    const matches = isGlob(name) ? nameMatcher(name) : undefined;
    found = found.flatMap((entry) => {
      const directory = namespace.resolve(entry);
      if (!directory || !isDirectory(directory) || isStandIn(directory)) return [];
      if (!matches) return namespace.child(directory, name) ?? [];
      return namespace.list(directory).filter((node) => matches(node.name));
    });
  }
  return found;
}

/** Works like `matchEntries`, but replaces each symbolic link by its target, and drops dangling ones. */
export function expandGlob(namespace: Namespace, pattern: string): Node[] {
  return matchEntries(namespace, pattern).flatMap((entry) => namespace.resolve(entry) ?? []);
}
