// The interface between a SQL query and its sources (files, tables and streams). A query states the columns, filters
// and limit that can be pushed down, and the source stages the rows for the engine.
import type { Cluster } from '../../../cluster/cluster.ts';
import type { RangeOperator } from '../../../ojai/condition.ts';
import type { Node } from '../../../storage/files/node.ts';
import type { QueryEngine } from '../engine/engine.ts';
import type { Options } from '../options.ts';
import type { Shape } from '../staging/shape.ts';
import { isSameName, type Literal, type Path, type TypeSpec } from '../syntax/tree.ts';

/** A column, or a place inside one, perhaps under a CAST. */
export interface Field {
  readonly path: Path;
  readonly cast?: TypeSpec | undefined;
}

export type FieldFilter = Field &
  (
    | { readonly kind: 'in'; readonly values: readonly Literal[]; readonly isNegated: boolean }
    | { readonly kind: 'range'; readonly operator: RangeOperator; readonly bound: Literal }
    | {
        readonly kind: 'like';
        readonly pattern: string;
        readonly escape?: string | undefined;
        readonly isNegated: boolean;
      }
    | { readonly kind: 'null'; readonly isNegated: boolean }
  );

/** A condition that a source may use to read less. The engine tests it again, so a source is free to ignore it. */
export type Filter = FieldFilter | { readonly kind: 'and' | 'or'; readonly parts: readonly Filter[] };

export interface SortKey {
  readonly path: Path;
  readonly isDescending: boolean;
  readonly nullsFirst: boolean;
}

/** What a query needs of a source. */
export interface Demand {
  /** Whether it needs every column, besides those that it names. */
  readonly isWhole: boolean;
  readonly paths: readonly Path[];
  readonly filters: readonly Filter[];
  /** The values that the other side of a join has for a field. */
  readonly keys?: readonly FieldFilter[];
  /** Only the first `count` rows that pass every filter, in this order, are needed. */
  readonly top?: { readonly count: number; readonly order: readonly SortKey[] } | undefined;
}

export const EVERYTHING: Demand = { isWhole: true, paths: [], filters: [] };

export function namesColumn({ paths }: Demand, name: string): boolean {
  return paths.some(([first]) => isSameName(first, name));
}

export interface SourceColumn {
  readonly name: string;
  /** An expression over `from`. */
  readonly sql: string;
  readonly shape?: Shape | undefined;
  /** Whether `SELECT *` leaves the column out. */
  readonly isImplicit?: boolean;
  readonly isRequired?: boolean;
}

/** A source whose rows are where the engine can read them. */
export interface Staged {
  readonly from: string;
  readonly columns: readonly SourceColumn[];
  /** What a reference to a missing column gives. */
  readonly absent: 'null' | 'blank' | 'refused';
  readonly isStored: boolean;
  /** For a plan: the kind of scan, and its attributes. */
  readonly scan: { readonly name: string; readonly attributes: readonly string[] };
}

export interface Source {
  /** Set if the source supports lookups: its row count, and the fields that it can look up by. */
  readonly lookups?: { readonly rowCount: number; finds(field: Field): boolean } | undefined;
  stage(demand: Demand): Promise<Staged>;
}

/** What a statement runs with. */
export interface Environment {
  readonly cluster: Cluster;
  readonly engine: QueryEngine;
  readonly options: Options;
  readonly startedAt: number;
  /** The files, tables and streams that the statement has opened so far. */
  readonly opened: Node[];
  /** What USER gives. */
  readonly userName: string;
  /** Set where only types and plans are wanted: each source then gives this many rows at most. */
  readonly sampleSize?: number | undefined;
  /** Set if the columns are only being listed. A column of mixed types then has no type, and is not an error. */
  readonly listsColumns?: true;
}

/** How many rows a source has to give, if it applies no filter and keeps no order. */
export function plainLimit({ top, filters }: Demand, { sampleSize }: Environment): number | undefined {
  // At least one row is read, to learn the names and types of the columns.
  return sampleSize ?? (top && filters.length + top.order.length === 0 ? Math.max(top.count, 1) : undefined);
}
