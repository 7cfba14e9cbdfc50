import type { Namespace, Node } from '../../storage/files/namespace.ts';
import { VIEW_SUFFIX } from './sources/parts.ts';
import { readDefinition } from './sources/provided-schema.ts';
import { parseQuery } from './syntax/queries.ts';
import type { Query } from './syntax/tree.ts';
import { WORKSPACES, type Workspace } from './workspaces.ts';

/** A view's file, as Drill writes it. */
export interface ViewFile {
  readonly name: string;
  readonly sql: string;
  readonly fields: readonly { readonly name: string; readonly type: string; readonly isNullable: boolean }[];
  readonly workspaceSchemaPath: readonly string[];
}

/** The one field of a view whose columns are whatever its source has. */
export const ANY_COLUMNS = '**';

export interface View {
  readonly query: Query;
  readonly columnNames: readonly string[] | undefined;
  /** The one that was in use when it was made. */
  readonly workspace: Workspace | undefined;
}

export function findViewFile(namespace: Namespace, path: string): Node | undefined {
  return namespace.find(path.endsWith(VIEW_SUFFIX) ? path : path + VIEW_SUFFIX);
}

export function readView(namespace: Namespace, file: Node): View {
  return readDefinition(namespace, file, ({ sql, fields = [], workspaceSchemaPath = [] }: Partial<ViewFile>) => {
    const names = fields.map(({ name }) => name.toString());
    return {
      query: parseQuery(String(sql)),
      columnNames: names.length === 0 || names.includes(ANY_COLUMNS) ? undefined : names,
      workspace: WORKSPACES.find(({ name }) => name === workspaceSchemaPath.join('.')),
    };
  });
}
