import { posix } from 'node:path';
import { sqlString } from '../../../formats/duckdb-quoting.ts';
import { dataBelow, isDataNode } from '../../../services/transfer/sources.ts';
import { expandGlob, isGlob } from '../../../storage/files/glob.ts';
import { isDirectory, type Namespace, type Node } from '../../../storage/files/namespace.ts';
import { namesOf } from '../../../storage/files/paths.ts';
import { isSameName } from '../syntax/tree.ts';
import { type Demand, type Filter, namesColumn, type SourceColumn } from './source.ts';

export const VIEW_SUFFIX = '.view.drill';

/** One file or table of those that a name stands for. */
export interface Part {
  readonly node: Node;
  /** The directories between the queried one and it. */
  readonly levels: readonly string[];
  /** The most that any of the parts has. */
  readonly depth: number;
}

/** Undefined if nothing matches. A directory stands for everything below it. */
export function partsAt(namespace: Namespace, pattern: string): Part[] | undefined {
  const isData = (node: Node): boolean => isDataNode(node) && !node.path.endsWith(VIEW_SUFFIX);
  const matches = expandGlob(namespace, pattern).filter((node) => node.path === pattern || isData(node));
  if (matches.length === 0) return undefined;
  const names = namesOf(pattern);
  const top = matches[0]?.path === pattern ? names.length : names.findIndex(isGlob);
  const parts = matches
    .flatMap((node) => (isDirectory(node) ? dataBelow(namespace, node, isData) : [node]))
    .filter((node) => !isDirectory(node))
    .map((node) => ({ node, levels: namesOf(node.path).slice(top, -1) }));
  const depth = parts.reduce((most, { levels }) => Math.max(most, levels.length), 0);
  return parts.map((part) => ({ ...part, depth }));
}

const FILE_FACTS: Readonly<Record<string, (node: Node) => string>> = {
  filename: ({ path }) => posix.basename(path),
  suffix: ({ path }) => posix.extname(path).slice(1),
  filepath: ({ path }) => posix.dirname(path),
  fqn: ({ path }) => path,
  lmt: ({ inode }) => String(inode.modified),
};

/** Whether a part may hold a row that passes, as far as its directories tell. */
function mayPass(filter: Filter, levels: readonly string[]): boolean {
  if ('parts' in filter) return filter.parts[filter.kind === 'and' ? 'every' : 'some']((part) => mayPass(part, levels));
  const level = filter.path.length === 1 && !filter.cast && /^dir(\d+)$/i.exec(String(filter.path[0]));
  if (!level || filter.kind !== 'in' || filter.values.some(({ type }) => type !== 'string')) return true;
  const name = levels[Number(level[1])];
  return name !== undefined && filter.values.some(({ text }) => text === name) !== filter.isNegated;
}

/** One part always stays, to give the columns. */
export function prunedParts<P extends Part>(parts: readonly P[], { filters }: Demand): P[] {
  if (!parts[0]?.depth) return [...parts];
  const kept = parts.filter(({ levels }) => filters.every((filter) => mayPass(filter, levels)));
  return kept.length > 0 ? kept : parts.slice(0, 1);
}

/** The wanted ones of dir0, filename and their kin. `partNumber` is SQL for the place of a row's part, from 0. */
export function implicitColumns(parts: readonly Part[], demand: Demand, partNumber: string): SourceColumn[] {
  const byPart = (factOf: (part: Part) => string | undefined): string => {
    const facts = parts.map(factOf).map((fact) => (fact === undefined ? 'NULL' : sqlString(fact)));
    return `CAST([${facts.join(', ')}][CAST(${partNumber} AS BIGINT) + 1] AS VARCHAR)`;
  };
  const directories = Array.from({ length: parts[0]?.depth ?? 0 }, (_, at) => `dir${at}`).flatMap((name, at) =>
    demand.isWhole || namesColumn(demand, name) ? { name, sql: byPart(({ levels }) => levels[at]) } : [],
  );
  const facts = Object.entries(FILE_FACTS)
    .filter(([name]) => namesColumn(demand, name))
    .map(([name, factOf]) => ({ name, sql: byPart(({ node }) => factOf(node)), isImplicit: true }));
  return [...directories, ...facts];
}

/** A column of the data comes before an implicit one of its name. */
export function withImplicit(own: readonly SourceColumn[], implicit: readonly SourceColumn[]): SourceColumn[] {
  const hasValues = ({ shape }: SourceColumn): boolean => shape?.kinds.size !== 0;
  const isAmong = (columns: readonly SourceColumn[], { name }: SourceColumn): boolean =>
    columns.some((column) => isSameName(column.name, name));
  const added = implicit.filter((column) => !isAmong(own.filter(hasValues), column));
  return [...own.filter((column) => !isAmong(added, column)), ...added];
}
