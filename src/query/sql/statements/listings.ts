import { posix } from 'node:path';
import { likePattern } from '../../../ojai/patterns.ts';
import { formatMode } from '../../../storage/access/mode.ts';
import { isDirectory, type Namespace } from '../../../storage/files/namespace.ts';
import { drillTypeName } from '../engine/types.ts';
import { pageOf, type ResultPage } from '../result.ts';
import { VIEW_SUFFIX } from '../sources/parts.ts';
import type { Relation } from '../translate/scope.ts';
import { WORKSPACES, type Workspace } from '../workspaces.ts';

const FILE_COLUMNS = 'name isDirectory isFile length owner group permissions accessTime modificationTime'.split(' ');

function timestampText(millis: number): string {
  return new Date(millis)
    .toISOString()
    .replace('T', ' ')
    .replace(/0{0,2}Z$/, '');
}

export function showFiles(namespace: Namespace, path: string): ResultPage {
  const top = namespace.require(path);
  const rows = (isDirectory(top) ? namespace.list(top) : [top]).map((entry) => {
    const { kind, size, owner, ownerGroup, mode, accessed, modified } = entry.inode;
    const facts = [kind === 'directory', kind !== 'directory', BigInt(size), owner, ownerGroup, formatMode(mode)];
    return [posix.basename(entry.path), ...facts, timestampText(accessed), timestampText(modified)];
  });
  return pageOf(FILE_COLUMNS, rows);
}

/** As in Drill, the tables of a workspace are its views. */
export function showTables(namespace: Namespace, { name, directory }: Workspace, like = '%'): ResultPage {
  const views = namespace
    .list(namespace.requireDirectory(directory))
    .flatMap((node) => (node.name.endsWith(VIEW_SUFFIX) ? node.name.slice(0, -VIEW_SUFFIX.length) : []))
    .filter(likePattern(like).fits);
  return pageOf(
    ['TABLE_SCHEMA', 'TABLE_NAME'],
    views.map((view) => [name, view]),
  );
}

export function showSchemas(like = '%'): ResultPage {
  const names = WORKSPACES.map(({ name }) => name).filter(likePattern(like).fits);
  return pageOf(
    ['SCHEMA_NAME'],
    names.map((name) => [name]),
  );
}

export function describe({ columns }: Relation): ResultPage {
  const rows = columns.map(({ name, value }) => [
    name,
    value.is('NULL') ? 'ANY' : drillTypeName(value.type),
    value.facts.isRequired ? 'NO' : 'YES',
  ]);
  return pageOf(['COLUMN_NAME', 'DATA_TYPE', 'IS_NULLABLE'], rows);
}
