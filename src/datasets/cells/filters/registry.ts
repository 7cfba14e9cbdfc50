// The list of filters that the HBase filter language knows, looked up by name.
import { Errno, invalid, MaprError } from '../../../base/errors.ts';
import { once } from '../../../base/lazy.ts';
import { quote } from '../../../base/text.ts';
import { CELL_FILTERS } from './by-cell.ts';
import { COLUMN_FILTERS } from './by-column.ts';
import { ROW_FILTERS } from './by-row.ts';
import type { FilterDefinition } from './filter.ts';

export const KEYWORDS = ['AND', 'OR', 'SKIP', 'WHILE'];

const definitions = once(() => [...ROW_FILTERS, ...CELL_FILTERS, ...COLUMN_FILTERS]);

export function allFilters(): readonly FilterDefinition[] {
  return definitions().toSorted((a, b) => (a.name < b.name ? -1 : 1));
}

export function findFilter(wanted: string): FilterDefinition | undefined {
  return definitions().find(({ name, aliases }) => name === wanted || aliases?.includes(wanted));
}

/** Adds a filter to the language, for the rest of this process. */
export function registerFilter(definition: FilterDefinition): void {
  for (const name of [definition.name, ...(definition.aliases ?? [])]) {
    if (!/^[A-Za-z_]\w*$/.test(name) || KEYWORDS.includes(name))
      throw invalid(`${quote(name)} cannot name a filter`, 'use letters, digits and _, and no keyword');
    if (findFilter(name))
      throw new MaprError(Errno.exists, `there is a filter ${name} already`, { hint: 'choose another name' });
  }
  definitions().push(definition);
}
