// Writes the output directory of a job, which must be new, in the cluster or on this machine.
import { mkdirSync, rmSync } from 'node:fs';
import { posix } from 'node:path';
import { removeIfKilled } from '../../base/leftovers.ts';
import { onHostPath, pathError } from '../../base/path-errors.ts';
import { writeHostFile } from '../../formats/host-output.ts';
import { writeFile } from '../../storage/files/files.ts';
import type { Attributes, Namespace } from '../../storage/files/namespace.ts';

/** The directory appears only with all of its files, which are given by name. All get the same attributes. */
export function writeNewDirectory(
  namespace: Namespace,
  directory: string,
  files: Readonly<Record<string, Iterable<Buffer>>>,
  attributes: Attributes,
): void {
  const parent = posix.dirname(directory);
  namespace.nearest(parent).volume.write(namespace.caller, directory, () => {
    namespace.ensureDirectory(parent);
    namespace.create(directory, { kind: 'directory', ...attributes }, () => {
      for (const [name, chunks] of Object.entries(files))
        writeFile(namespace, posix.join(directory, name), chunks, { attributes });
    });
  });
}

/** Creates the folder of a file on this machine, and removes it again if the file cannot be written. */
export function writeInNewHostFolder(file: string, chunks: Iterable<Buffer>, mode: number): void {
  const folder = posix.dirname(file);
  if (!onHostPath(folder, () => mkdirSync(folder, { recursive: true }))) throw pathError('EEXIST', folder);
  const release = removeIfKilled(folder);
  try {
    writeHostFile(file, chunks, false, mode);
  } catch (error) {
    rmSync(folder, { recursive: true, force: true });
    throw error;
  } finally {
    release();
  }
}
