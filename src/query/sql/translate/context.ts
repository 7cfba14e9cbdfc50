import type { Demand, Environment } from '../sources/source.ts';
import type { NamedQuery, Query } from '../syntax/tree.ts';
import type { Workspace } from '../workspaces.ts';
import type { Relation, Scope } from './scope.ts';

/** Where a query stands. */
export interface Context {
  readonly environment: Environment;
  readonly workspace: Workspace | undefined;
  /** Those of WITH, the innermost first, each with its own context. */
  readonly named: readonly (NamedQuery & { readonly context: Context })[];
  /** The paths of the views that it is inside. */
  readonly views: readonly string[];
  readonly outer: Scope | undefined;
  /** Queries hold expressions and expressions hold queries, so this is handed down rather than imported. */
  translate(query: Query, context: Context, demand: Demand): Promise<Relation>;
}
