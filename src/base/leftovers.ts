// Temporary files and folders that are deleted even if this process is killed.
import { mkdirSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { dirname, resolve } from 'node:path';
import { childProcess, once } from './lazy.ts';
import { fromSystemError, onHostPath } from './path-errors.ts';

/** This script reads "+path" and "-path" lines into a list, and deletes the listed paths when its input ends. */
const CLEANER = `trap '' HUP INT QUIT TERM
while IFS= read -r line; do
  case $line in
    +*) set -- "$@" "\${line#+}" ;;
    -*) for path do shift; [ "$path" = "\${line#-}" ] || set -- "$@" "$path"; done ;;
  esac
done
for path do command -p rm -rf -- "$(printf %b "$path")" 2>/dev/null; done`;

/**
 * A signal handler cannot run while SQLite or a write blocks, and none runs after SIGKILL. So a small process waits for
 * this one to end. It shares standard error, so that a program that reads that to its end sees its work done.
 */
const cleaner = once(() => {
  const child = childProcess().spawn('/bin/sh', ['-c', CLEANER], {
    cwd: '/',
    detached: true,
    stdio: ['pipe', 'ignore', 'inherit'],
  });
  // Without the cleaner the work still succeeds, and only a kill leaves something behind.
  child.on('error', () => {}).unref();
  return (child.stdin as Socket | null)?.on('error', () => {}).unref();
});

/** Arranges for a path to be deleted when this process ends, however it ends. The returned function cancels that. */
export function removeIfKilled(path: string): () => void {
  const escaped = resolve(path).replaceAll('\\', '\\\\').replaceAll('\n', '\\n');
  cleaner()?.write(`+${escaped}\n`);
  return () => void cleaner()?.write(`-${escaped}\n`);
}

export interface TemporaryFolder {
  readonly path: string;
  remove(): void;
}

/** Makes a private folder whose path starts with `prefix`. It never outlasts this process. */
export function temporaryFolder(prefix: string): TemporaryFolder {
  const path = prefix + crypto.randomUUID();
  const release = removeIfKilled(path);
  const remove = (): void => {
    onHostPath(path, () => rmSync(path, { recursive: true, force: true, maxRetries: 3 }));
    release();
  };
  try {
    mkdirSync(path, 0o700);
  } catch (error) {
    release();
    throw fromSystemError(error, dirname(path));
  }
  return { path, remove };
}
