import { posix } from 'node:path';
import { invalid } from '../../../src/base/errors.ts';
import { param } from '../../../src/core/command.ts';
import { boolean, path } from '../../../src/core/param-types.ts';
import type { TableDefinition } from '../../../src/datasets/table/definition.ts';
import { haveSameFamilies } from '../../../src/services/transfer/diff.ts';
import { writeFile } from '../../../src/storage/files/files.ts';
import type { Attributes, Namespace } from '../../../src/storage/files/namespace.ts';
import { fieldList } from '../ojai-types.ts';
import { eitherWay } from './cell-parts.ts';

export const BULK_HELP = 'Allow a destination that is in bulk-load mode';

export const sourceTable = param(path, 'The table to read', { required: true });
export const columnsParam = param(fieldList, 'Only these fields, and _id');
export const fieldsOrColumnsParam = param(
  eitherWay(fieldList, '-columns'),
  'Only these fields, and _id; of a binary table, these families and family:qualifier columns',
);
export const mapreduceParam = param(
  boolean,
  'Use MapReduce on a cluster; here the work is always done in this process',
  {
    recorded: true,
    default: 'true',
  },
);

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

export function requireSameFamilies(
  source: string,
  destination: string,
  definitionOf: (path: string) => TableDefinition,
): void {
  if (!haveSameFamilies(definitionOf(source), definitionOf(destination))) throw familiesDiffer(source, destination);
}

export function familiesDiffer(source: string, destination: string): Error {
  return invalid(
    `the column families of ${source} and ${destination} differ`,
    'add -cmpmeta false to look at the data only',
  );
}
