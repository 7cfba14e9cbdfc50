import { AGGREGATES } from '../functions/aggregates.ts';
import type { Demand, Field, Filter, SortKey } from '../sources/source.ts';
import type { From, FromLeaf, Path, Query, QueryBody, Select, Term } from '../syntax/tree.ts';
import { aliasOf, innerTerms, isSameName, leavesOf, someTerm, termsOfWindow } from '../syntax/tree.ts';
import { conjunctsOf, fieldOf, filterOf, movedFilter, type PathIn, rejectsNulls } from './filters.ts';

// Works out from a query's text what it needs of each of its tables, before any is read.

export type Paging = Pick<Query, 'orderBy' | 'limit' | 'offset'>;

export function isAggregate(term: Term): boolean {
  return term.kind === 'call' && !term.over && Object.hasOwn(AGGREGATES, term.name);
}

export function itemTerms({ items }: Select): Term[] {
  return items.flatMap((item) => (item.kind === 'term' ? item.term : []));
}

/** The name that a column of the result has, unless it is an EXPR$n. */
export function nameOfItem({ term, alias }: { term: Term; alias: string | undefined }): string | undefined {
  if (alias !== undefined || term.kind !== 'name') return alias;
  const [first, second] = term.path;
  const name = term.path.length === 1 ? first : term.path.length === 2 ? second : undefined;
  return typeof name === 'string' ? name : undefined;
}

/** The select item that a bare name in GROUP BY or ORDER BY stands for. */
function itemNamed({ items }: Select, term: Term): Term | undefined {
  if (term.kind !== 'name' || term.path.length > 1) return undefined;
  return items.flatMap((item) =>
    item.kind === 'term' && isSameName(nameOfItem(item), term.path[0]) ? item.term : [],
  )[0];
}

function joinTerms(from: From | undefined): Term[] {
  if (from?.kind !== 'join') return from?.kind === 'unnest' ? [from.array] : [];
  const using = typeof from.using === 'object' ? from.using : [];
  const shared = using.map((name): Term => ({ kind: 'name', path: [name], span: from.span }));
  return [...joinTerms(from.left), ...joinTerms(from.right), ...shared, ...(from.on ? [from.on] : [])];
}

function termsOf(select: Select, { orderBy }: Paging): Term[] {
  const { from, where, groupBy = [], having, qualify, windows } = select;
  const keys = [...groupBy, ...orderBy.map(({ term }) => term)].filter((term) => !itemNamed(select, term));
  const all = [...itemTerms(select), ...joinTerms(from), where, ...keys, having, qualify];
  return [...all.filter((term) => term !== undefined), ...[...windows.values()].flatMap(termsOfWindow)];
}

/** The names in a query that could belong to a table around it. */
function outerNames(body: QueryBody, paging: Paging = { orderBy: [] }): Path[] {
  if (body.kind === 'query') return outerNames(body.body, body);
  if (body.kind === 'set') return body.sides.flatMap((side) => outerNames(side));
  if (body.kind === 'values') return body.rows.flat().flatMap(namesIn);
  // A table has no schema, so it takes every bare name for its own.
  const hasTable = leavesOf(body.from).some(({ kind }) => kind === 'table');
  return namesOfSelect(body, paging).filter(([first, second]) =>
    typeof second === 'string' ? !leavesOf(body.from).some((leaf) => isSameName(aliasOf(leaf), first)) : !hasTable,
  );
}

function namesIn(term: Term): Path[] {
  if (term.kind === 'name') return [term.path];
  return [...innerTerms(term).flatMap(namesIn), ...(term.kind === 'subquery' ? outerNames(term.query) : [])];
}

function namesOfSelect(select: Select, paging: Paging): Path[] {
  const lateral = leavesOf(select.from).flatMap((leaf) => (leaf.kind === 'query' ? outerNames(leaf.query) : []));
  return [...termsOf(select, paging).flatMap(namesIn), ...lateral];
}

export function pathWithin(leaf: FromLeaf, takesBareNames: boolean): PathIn {
  return (name) => {
    if (typeof name[1] !== 'string') return takesBareNames ? name : undefined;
    return isSameName(name[0], aliasOf(leaf)) ? name.slice(1) : undefined;
  };
}

/** A condition, and the tables whose rows it may remove before they are joined. */
export interface Conjunct {
  readonly term: Term;
  readonly leaves: readonly FromLeaf[];
}

function joinConjuncts(from: From | undefined): Conjunct[] {
  if (from?.kind !== 'join') return [];
  const { type, left, right, on, using, span } = from;
  const leaves = [
    ...(/INNER|RIGHT/.test(type) ? leavesOf(left) : []),
    ...(/INNER|LEFT/.test(type) ? leavesOf(right) : []),
  ];
  const sides = left.kind === 'join' || right.kind === 'join' || typeof using !== 'object' ? [] : [left, right];
  const equalities = (sides.length > 0 ? (using as readonly string[]) : []).map((name): Term => {
    const args = sides.map((side): Term => ({ kind: 'name', path: [aliasOf(side) ?? '', name], span }));
    return { kind: 'call', name: '=', args, span };
  });
  const own = [...conjunctsOf(on), ...equalities].map((term) => ({ term, leaves }));
  return [...joinConjuncts(left), ...joinConjuncts(right), ...own];
}

function hasJoin(from: From | undefined, test: (join: From & { kind: 'join' }) => boolean): boolean {
  return from?.kind === 'join' && (test(from) || hasJoin(from.left, test) || hasJoin(from.right, test));
}

/** The demands of one SELECT on its tables, given what is demanded of the SELECT itself. */
export class Demands {
  readonly conjuncts: readonly Conjunct[];
  private readonly leaves: readonly FromLeaf[];
  private readonly names: readonly Path[];
  /** Whether each row that passes WHERE gives one row of the result, whatever the other rows are. */
  private readonly isRowByRow: boolean;

  constructor(
    private readonly select: Select,
    private readonly paging: Paging,
    private readonly outer: Demand,
  ) {
    const { from, where, groupBy, having, qualify, isDistinct } = select;
    this.leaves = leavesOf(from);
    this.names = namesOfSelect(select, paging);
    this.conjuncts = [...joinConjuncts(from), ...conjunctsOf(where).map((term) => ({ term, leaves: this.leaves }))];
    const mixesRows = (term: Term): boolean =>
      isAggregate(term) || (term.kind === 'call' && (term.over !== undefined || term.name === 'FLATTEN'));
    this.isRowByRow =
      !(isDistinct || groupBy || having || qualify) &&
      !termsOf(select, paging).some((term) => someTerm(term, mixesRows));
  }

  /** The conditions that concern one table alone, and that may be applied to it first. */
  ownConditions(leaf: FromLeaf): { term: Term; filter: Filter }[] {
    const pathIn = pathWithin(leaf, this.leaves.length === 1);
    const mayBePadded = hasJoin(this.select.from, ({ type }) => type !== 'INNER');
    return this.conjuncts.flatMap(({ term, leaves }) => {
      const filter = leaves.includes(leaf) ? filterOf(term, pathIn) : undefined;
      return filter && (!mayBePadded || rejectsNulls(filter)) ? { term, filter } : [];
    });
  }

  of(leaf: FromLeaf): Demand {
    const { select, paging, outer } = this;
    if (leaf.columnNames) return { isWhole: true, paths: [], filters: [] };
    const pathIn = pathWithin(leaf, true);
    const hasStar = select.items.some(
      (item) => item.kind === 'star' && (!item.table || isSameName(item.table, aliasOf(leaf))),
    );
    const hasOrdinal = paging.orderBy.some(({ term }) => term.kind === 'literal');
    const isStarNarrowed = !outer.isWhole && !select.isDistinct && !hasOrdinal && this.leaves.length === 1;
    const own = this.ownConditions(leaf).map(({ filter }) => filter);
    const isPaged = paging.limit !== undefined || paging.offset !== undefined;
    const isOpen = this.isRowByRow && this.leaves.length === 1;
    const moved = (field: Field): Field | undefined =>
      isOpen && !isPaged ? this.innerField(field, pathIn) : undefined;
    const inherited = outer.filters.flatMap((filter) => movedFilter(filter, moved) ?? []);
    const isExact = isOpen && own.length === conjunctsOf(select.where).length;
    const inheritsTop = !isPaged && paging.orderBy.length === 0 && inherited.length === outer.filters.length;
    return {
      isWhole: (hasStar && !isStarNarrowed) || hasJoin(select.from, ({ using }) => using === 'natural'),
      paths: [...this.names.map(pathIn).filter((path) => path !== undefined), ...(hasStar ? outer.paths : [])],
      filters: [...own, ...inherited],
      top: !isExact ? undefined : inheritsTop ? this.inheritedTop(moved) : this.ownTop(pathIn),
    };
  }

  /** What a field of the result is in the table. */
  private innerField({ path, cast }: Field, pathIn: PathIn): Field | undefined {
    const [name = '', ...below] = path;
    const item = itemNamed(this.select, { kind: 'name', path: [name], span: { text: '', start: 0, end: 0 } });
    const stars = this.select.items.filter(({ kind }) => kind === 'star');
    // Beside a star, a column may have been renamed, as a0 is.
    if (stars.length > 0) return this.select.items.length === 1 ? { path, cast } : undefined;
    const inner = fieldOf(item, pathIn);
    if (!inner || (inner.cast && (cast || below.length > 0))) return undefined;
    return { path: [...inner.path, ...below], cast: inner.cast ?? cast };
  }

  private inheritedTop(moved: (field: Field) => Field | undefined): Demand['top'] {
    const { top } = this.outer;
    return (
      top &&
      sorted(
        top.count,
        top.order.map((key) => [key, moved({ path: key.path })]),
      )
    );
  }

  private ownTop(pathIn: PathIn): Demand['top'] {
    const { orderBy, limit, offset = 0 } = this.paging;
    if (limit === undefined) return undefined;
    const keys = orderBy.map((key) => [key, fieldOf(itemNamed(this.select, key.term) ?? key.term, pathIn)] as const);
    return sorted(Math.min(offset + limit, Number.MAX_SAFE_INTEGER), keys);
  }
}

function sorted(count: number, keys: readonly (readonly [Omit<SortKey, 'path'>, Field | undefined])[]): Demand['top'] {
  const order = keys.flatMap(([key, field]) => (field && !field.cast ? { ...key, path: field.path } : []));
  return order.length === keys.length ? { count, order } : undefined;
}
