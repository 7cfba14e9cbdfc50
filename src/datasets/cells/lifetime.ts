import type { Bindings } from '../../storage/sqlite/bindings.ts';
import type { TableDefinition } from '../table/definition.ts';
import { type Bytes, toBuffer, utf8Of } from './bytes.ts';
import { type Cell, isSameColumn } from './cell.ts';
import { both, inColumns, type Scope } from './rows.ts';

// No more versions than a family allows are ever stored. Expired ones stay until they are purged, and reads skip them.

interface Rule {
  readonly family: Bytes;
  readonly minversions: number;
  readonly maxversions: number;
  /** Timestamps up to this one have expired. */
  readonly cutoff: bigint | undefined;
}

/** Which cells of one table are alive at one moment. */
export class Lifetime {
  /** Whether any cell can expire. */
  readonly applies: boolean;
  private readonly rules: ReadonlyMap<Bytes, Rule>;
  private readonly hasCellTtl: boolean;

  constructor(
    { families, state }: TableDefinition,
    private readonly now: number,
  ) {
    const rules = families.map(({ cfname, minversions, maxversions, ttl }) => {
      const cutoff = ttl > 0 ? BigInt(now - ttl * 1000) : undefined;
      return { family: utf8Of(cfname), minversions, maxversions, cutoff };
    });
    this.rules = new Map(rules.map((rule) => [rule.family, rule]));
    this.hasCellTtl = state?.hasCellTtl === true;
    this.applies = this.hasCellTtl || rules.some(({ cutoff }) => cutoff !== undefined);
  }

  maxVersionsOf(family: Bytes): number {
    return this.rules.get(family)?.maxversions ?? 1;
  }

  /** Those of a row's cells that have not expired. It must be given every version of a column, in order. */
  alive(cells: readonly Cell[]): readonly Cell[] {
    if (!this.applies) return cells;
    let previous: Cell | undefined;
    let newer = 0;
    return cells.filter((cell) => {
      if (cell.ttl !== undefined && cell.timestamp <= this.now - cell.ttl) return false;
      newer = isSameColumn(cell, previous) ? newer + 1 : 0;
      previous = cell;
      const rule = this.rules.get(cell.family);
      return rule?.cutoff === undefined || cell.timestamp > rule.cutoff || newer < rule.minversions;
    });
  }

  /** Conditions that pick the expired cells within some whole columns. Each is to be deleted before the next is tried. */
  expired(table: string, scope: Scope): Scope[] {
    const byOwnTtl: Scope = (bindings) => `age >= ttl - ${bindings.bind(this.now)}`;
    const byFamily = [...this.rules.values()].flatMap(({ family, minversions, cutoff }): Scope[] => {
      if (cutoff === undefined) return [];
      const inFamily = both(scope, inColumns({ family }));
      const unprotected = minversions > 0 ? pastNewest(table, inFamily, minversions) : inFamily;
      return [both(unprotected, (bindings) => `age >= ${bindings.bind(-cutoff)}`)];
    });
    return this.hasCellTtl ? [both(scope, byOwnTtl), ...byFamily] : byFamily;
  }

  /** The same, for the versions that are more than their family keeps. */
  surplus(table: string, scope: Scope): Scope[] {
    const rules = [...this.rules.values()];
    return [...new Set(rules.map(({ maxversions }) => maxversions))].map((count) => {
      const names = (bindings: Bindings): string[] =>
        rules.filter(({ maxversions }) => maxversions === count).map(({ family }) => bindings.bind(toBuffer(family)));
      return pastNewest(
        table,
        both(scope, (bindings) => `+family IN (${names(bindings).join()})`),
        count,
      );
    });
  }
}

/** Picks what comes after the newest `count` versions of each column, in time that is linear in their number. */
function pastNewest(table: string, scope: Scope, count: number): Scope {
  const inColumn = (name: string): string =>
    `(${name}.id, ${name}.family, ${name}.qualifier) = (crowded.id, crowded.family, crowded.qualifier)`;
  return (bindings) => `(id, family, qualifier, age) IN (
    SELECT old.id, old.family, old.qualifier, old.age
    FROM (SELECT id, family, qualifier FROM ${table} WHERE ${scope(bindings)}
      GROUP BY id, family, qualifier HAVING count(*) > ${bindings.bind(count)}) AS crowded
    CROSS JOIN ${table} AS old ON ${inColumn('old')} AND old.age >= (
      SELECT age FROM ${table} AS kept WHERE ${inColumn('kept')} ORDER BY age LIMIT 1 OFFSET ${bindings.bind(count)}))`;
}
