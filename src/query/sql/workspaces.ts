// Drill's workspaces, such as `dfs.tmp`, and the resolution of table names to paths in the cluster.
import { posix } from 'node:path';
import { resolvePath } from '../../storage/files/paths.ts';
import { notValid, type Span } from './errors.ts';
import type { TableName } from './syntax/tree.ts';

export interface Workspace {
  readonly name: string;
  readonly directory: string;
  readonly isWritable: boolean;
}

const ROOT: Workspace = { name: 'dfs.default', directory: '/', isWritable: false };

export const WORKSPACES: readonly Workspace[] = [
  ROOT,
  { ...ROOT, name: 'dfs.root' },
  { name: 'dfs.tmp', directory: '/tmp', isWritable: true },
];

/** Finds a workspace by name. Inside dfs, `tmp` is short for `dfs.tmp`. */
export function findWorkspace(typed: string, current: Workspace | undefined): Workspace | undefined {
  const name = typed.toLowerCase();
  if (name === 'dfs') return ROOT;
  return WORKSPACES.find((each) => each.name === name || (current && each.name === `dfs.${name}`));
}

export function requireWorkspace(typed: string, current: Workspace | undefined, span?: Span): Workspace {
  const found = findWorkspace(typed, current);
  if (found) return found;
  throw notValid(
    `Schema [${typed}] is not valid with respect to either root schema or current default schema.`,
    'the schemas are dfs, dfs.root and dfs.tmp; a name with a dot or a slash in it needs `backticks`',
    span,
  );
}

/** Where a table's name leads. */
export interface Place {
  readonly workspace: Workspace;
  /** The name as it was typed, without its workspace. */
  readonly name: string;
  readonly path: string;
  readonly span: Span;
}

export function placeOf({ names, span }: TableName, current: Workspace | undefined): Place {
  const name = names.at(-1) ?? '';
  const workspace = names.length > 1 ? requireWorkspace(names.slice(0, -1).join('.'), current, span) : current;
  if (!workspace)
    throw notValid(`Object '${name}' not found`, `write dfs.\`${posix.join('/', name)}\`, or first USE dfs.tmp`, span);
  const { directory } = workspace;
  const path = resolvePath(name.startsWith('maprfs:') ? name : `./${name}`, directory);
  if (directory !== '/' && !`${path}/`.startsWith(`${directory}/`))
    throw notValid(`the path ${path} is outside the workspace ${workspace.name}`, `write dfs.\`${path}\``, span);
  return { workspace, name, path, span };
}

export function writablePlaceOf(table: TableName, current: Workspace | undefined): Place {
  const place = placeOf(table, current);
  const { workspace, path } = place;
  if (!workspace.isWritable) {
    const message = `Unable to create or drop objects. Schema [${workspace.name}] is immutable.`;
    throw notValid(message, 'use dfs.tmp; a volume can be mounted there, and "hadoop fs -mv" moves the result');
  }
  if (path === workspace.directory)
    throw notValid('that is the workspace itself', 'name something inside it', table.span);
  return place;
}
