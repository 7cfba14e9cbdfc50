import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { EACH, formatFieldPath, isSamePath, parseFieldPath, startsWithPath } from '../../ojai/field-path.ts';
import { COLUMN_ACES, type Column, type Family, type TableDefinition } from './definition.ts';
import { requireFamily, saveFamily } from './families.ts';
import type { Table } from './table.ts';
import { innermost } from './zones.ts';

// The ACEs and the policy tags of single fields and columns.

const MAX_COLUMNS = 1000;

/** In a JSON table the name is a path from the top of the document, or else from the family's own field. */
export function pathOfColumn({ type, families }: TableDefinition, family: Family, name: string): string[] {
  if (type === 'binary') return [name];
  const steps = parseFieldPath(name).filter((step) => step !== EACH);
  const names = steps.filter((step) => typeof step === 'string');
  if (names.length < steps.length)
    throw invalid('one element of an array cannot have rules of its own', 'write [] for all of them');
  const path = startsWithPath(names, family.path) ? names : [...family.path, ...names];
  const owner = innermost(families, path);
  if (path[0] === '_id') throw invalid('_id has no rules of its own', 'whoever may read the table sees it');
  if (owner === family && path.length > family.path.length) return path;
  throw invalid(
    `${formatFieldPath(path)} is ${owner?.path.length === path.length ? 'the path of' : 'in'} family ${owner?.cfname}`,
    owner === family ? 'change the family itself with "table cf edit"' : `give -cfname ${owner?.cfname}`,
  );
}

export function formatColumn({ type }: TableDefinition, { path }: Column): string {
  return type === 'binary' ? path.join() : formatFieldPath(path);
}

/** Those of a family that have rules, or the one that is named. */
export function columnsOf(table: Table, cfname: string, name: string | undefined): Column[] {
  const { definition } = table.read();
  const family = requireFamily(table, definition, cfname);
  const path = name === undefined ? undefined : pathOfColumn(definition, family, name);
  return (family.columns ?? []).filter((column) => !path || isSamePath(column.path, path));
}

export function changeColumn(
  table: Table,
  cfname: string,
  name: string,
  change: (column: Column, definition: TableDefinition) => Column,
): void {
  table.change('DB_CFMODIFY', (write, record) => {
    const { definition } = record;
    table.require(record, 'adminaccessperm');
    const family = requireFamily(table, definition, cfname);
    const path = pathOfColumn(definition, family, name);
    const present = family.columns?.find((column) => isSamePath(column.path, path));
    const changed = change(present ?? { path }, definition);
    const hasRules = Boolean(changed.tags?.length) || hasAces(changed);
    const columns = [...(family.columns ?? []).filter((column) => column !== present), ...(hasRules ? [changed] : [])];
    if (columns.length > MAX_COLUMNS)
      throw invalid(`a family has rules for at most ${MAX_COLUMNS} columns`, 'guard a map that holds several');
    saveFamily(write, record, family, { ...family, columns });
  });
}

export function hasAces(column: Column): boolean {
  return [...COLUMN_ACES.json, ...COLUMN_ACES.binary].some((ace) => column[ace] !== undefined);
}

/** ACEs that are not named stay. */
export function setColumnAces(table: Table, cfname: string, name: string, aces: Omit<Column, 'path' | 'tags'>): void {
  changeColumn(table, cfname, name, (column, { type }) => {
    const foreign = Object.keys(aces).find((key) => !COLUMN_ACES[type].some((ace) => ace === key));
    if (foreign) throw invalid(`-${foreign} does not apply to a ${type} table`, 'leave it out');
    return { ...column, ...aces };
  });
}

export function deleteColumnAces(table: Table, cfname: string, name: string): void {
  changeColumn(table, cfname, name, (column) => {
    if (hasAces(column)) return { path: column.path, tags: column.tags };
    throw new MaprError(Errno.notFound, `${quote(name)} has no permissions of its own`, {
      place: table.path,
      hint: '"table cf colperm get" shows the columns that have',
    });
  });
}
