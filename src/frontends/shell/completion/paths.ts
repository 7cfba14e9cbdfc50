import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { MaprError } from '../../../base/errors.ts';
import { onHostPath } from '../../../base/path-errors.ts';
import type { Candidate } from '../../../core/language.ts';
import type { Word } from '../../../core/words.ts';
import { expandTilde } from '../../../services/transfer/sources.ts';
import { isDirectory, type Namespace, type Node } from '../../../storage/files/namespace.ts';
import { resolvePath } from '../../../storage/files/paths.ts';

function folderPart(typed: string): string {
  return typed.slice(0, typed.lastIndexOf('/') + 1);
}

function candidateFor(folder: string, name: string, isFolder: boolean): Candidate {
  const label = isFolder ? `${name}/` : name;
  return { label, text: folder + label, suffix: isFolder ? '' : ' ' };
}

/** A path with a space opens a quote, if the word has none yet. The end of a path closes it. */
export function quotedIn({ isQuoted, line = '', start = 0 }: Word, { label, text, suffix }: Candidate): Candidate {
  const opens = !isQuoted && /\s/.test(text);
  const quote = isQuoted ? line.charAt(start - 1) : opens ? "'" : '';
  return { label, text: opens ? `'${text}` : text, suffix: suffix && quote + suffix };
}

/** A link that cannot be followed is still offered. */
function leadsToDirectory(namespace: Namespace, node: Node): boolean {
  try {
    return isDirectory(namespace.resolve(node));
  } catch (error) {
    if (error instanceof MaprError) return false;
    throw error;
  }
}

export function clusterPaths(namespace: Namespace, typed: string, workingDirectory: string): Candidate[] {
  const folder = folderPart(typed);
  const directory = namespace.requireDirectory(resolvePath(folder || '.', workingDirectory));
  return namespace.list(directory).map((node) => candidateFor(folder, node.name, leadsToDirectory(namespace, node)));
}

export function hostPaths(typed: string): Candidate[] {
  const folder = folderPart(typed);
  const start = typed.slice(folder.length);
  return onHostPath(folder, () =>
    readdirSync(expandTilde(folder) || '.')
      .filter((name) => name.startsWith(start) && (start !== '' || !name.startsWith('.')))
      .map((name) =>
        candidateFor(
          folder,
          name,
          statSync(join(expandTilde(folder), name), { throwIfNoEntry: false })?.isDirectory() === true,
        ),
      ),
  );
}
