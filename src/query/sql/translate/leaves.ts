import type { Row } from '../engine/engine.ts';
import { isNumber, type SqlType } from '../engine/types.ts';
import type { Field, FieldFilter } from '../sources/source.ts';
import { aliasOf, type FromLeaf, type Literal, type LiteralType, someTerm, type Term } from '../syntax/tree.ts';
import type { Context } from './context.ts';
import { type Demands, pathWithin } from './demand.ts';
import { fieldOf } from './filters.ts';
import { type Aliased, Scope } from './scope.ts';
import { type Opening, queryOpening, renamed, tableOpening } from './tables.ts';
import { inTurn, TermWriter } from './terms.ts';

/** A side of a join with more distinct keys than this is not small. */
const MAX_KEYS = 20_000;
/** A guess at how much of a table its filters leave. It decides only which side is read first. */
const FILTERED_SHARE = 0.01;

const LITERAL_TYPES: Readonly<Record<string, LiteralType>> = {
  VARCHAR: 'string',
  BOOLEAN: 'boolean',
  DATE: 'date',
  TIME: 'time',
  TIMESTAMP: 'timestamp',
  BLOB: 'binary',
};

/** A field of one table that has to equal an expression over another. */
interface Link {
  readonly field: Field;
  readonly partner: FromLeaf;
  readonly key: Term;
}

function literalsOf(rows: readonly Row[], type: SqlType): Literal[] | undefined {
  const literalType = isNumber(type) && type.name !== 'FLOAT' ? 'number' : LITERAL_TYPES[type.name];
  return literalType && rows.map(([key]) => ({ type: literalType, text: String(key) }));
}

/** Reads the tables of a FROM that do not depend on each other: small ones first, to look up rows in the others. */
export class LeafReader {
  private readonly openings = new Map<FromLeaf, Opening>();
  private readonly opened = new Map<FromLeaf, Aliased>();

  constructor(
    leaves: readonly FromLeaf[],
    private readonly context: Context,
    private readonly demands: Demands,
  ) {
    for (const leaf of leaves) {
      if (leaf.kind === 'table') this.openings.set(leaf, tableOpening(leaf, context));
      else if (leaf.kind === 'query' && !leaf.isLateral) this.openings.set(leaf, queryOpening(leaf.query, context));
    }
  }

  async readAll(): Promise<ReadonlyMap<FromLeaf, Aliased>> {
    for (let next = this.next(); next; next = this.next()) {
      const [leaf, { open }] = next;
      const links = this.linksOf(leaf).filter(({ partner }) => this.opened.has(partner));
      const keys = (await inTurn(links, (link) => this.keysOf(link))).flat();
      const relation = await open({ ...this.demands.of(leaf), keys });
      this.opened.set(leaf, { ...renamed(relation, leaf.columnNames), alias: aliasOf(leaf) });
    }
    return this.opened;
  }

  private next(): [FromLeaf, Opening] | undefined {
    const sizeOf = ([leaf, { lookups }]: [FromLeaf, Opening]): number => {
      const links = this.linksOf(leaf);
      if (!lookups || links.length === 0) return -1;
      const isNarrowed =
        links.some(({ partner }) => this.opened.has(partner)) || this.demands.ownConditions(leaf).length > 0;
      return lookups.rowCount * (isNarrowed ? FILTERED_SHARE : 1);
    };
    return [...this.openings].filter(([leaf]) => !this.opened.has(leaf)).sort((a, b) => sizeOf(a) - sizeOf(b))[0];
  }

  private linksOf(leaf: FromLeaf): Link[] {
    const { lookups } = this.openings.get(leaf) ?? {};
    if (!lookups || leaf.columnNames) return [];
    const isOver = (key: Term, partner: FromLeaf): boolean => {
      const isForeign = (term: Term): boolean =>
        term.kind === 'subquery' || (term.kind === 'name' && !pathWithin(partner, false)(term.path));
      return partner !== leaf && someTerm(key, ({ kind }) => kind === 'name') && !someTerm(key, isForeign);
    };
    return this.demands.conjuncts.flatMap(({ term, leaves }) => {
      const sides = term.kind === 'call' && term.name === '=' && leaves.includes(leaf) ? term.args : [];
      return sides.flatMap((side, at) => {
        const [field, key] = [fieldOf(side, pathWithin(leaf, false)), sides[1 - at]];
        // An outer join may add a row of NULLs, for which a function could give a key that no row has.
        const isStrict =
          key &&
          !someTerm(
            key,
            (each) => each.kind === 'call' && !/^([-+*]|\|\||UPPER|LOWER|TRIM|CONVERT_FROM)$/.test(each.name),
          );
        const partner = isStrict && [...this.openings.keys()].find((other) => isOver(key, other));
        return field && partner && lookups.finds(field) ? { field, partner, key } : [];
      });
    });
  }

  private async keysOf({ field, partner, key }: Link): Promise<FieldFilter[]> {
    const { context } = this;
    const { engine } = context.environment;
    let relation = this.opened.get(partner) as Aliased;
    if (this.openings.get(partner)?.isQuery) {
      // It could name a column of the query around it, and then cannot run by itself.
      if (context.outer) return [];
      relation = { ...relation, sql: `FROM ${await engine.keep(relation.sql)}` };
      this.opened.set(partner, relation);
    }
    const writer = new TermWriter(context, new Scope([relation], undefined));
    const value = await writer.write(key);
    const tests = await inTurn(this.demands.ownConditions(partner), ({ term }) => writer.write(term));
    const rows = await engine.run(`SELECT DISTINCT ${value.is('BLOB') ? `hex(${value})` : value} FROM (${relation.sql})
      WHERE ${[...tests, `${value} IS NOT NULL`].join(' AND ')} LIMIT ${MAX_KEYS + 1}`);
    const values = rows.length > MAX_KEYS ? undefined : rows.length === 0 ? [] : literalsOf(rows, value.type);
    return values ? [{ ...field, kind: 'in', values, isNegated: false }] : [];
  }
}
