import { MaprError } from '../../base/errors.ts';
import { formatFieldPath, parseFieldPath } from '../../ojai/field-path.ts';
import { checkFieldName } from '../../ojai/tags.ts';

export interface ColumnName {
  readonly name: string;
  /** The field that the column fills. */
  readonly path: readonly string[];
  /** Why the name is not the one in the header. */
  readonly madeUp?: 'missing' | 'repeated';
}

const DOTTED = /^[\p{L}_][\p{L}\p{N}_]*(\.[\p{L}_][\p{L}\p{N}_]*)+$/u;

function tidied(heading: string): string {
  return heading.includes('`') ? heading.trim() : heading.replace(/\s+/g, ' ').trim();
}

/** `address.city` names a nested field, and "No." or "Price incl. VAT" does not. Backticks quote, as in a query. */
function pathOf(name: string): string[] {
  if (!name.includes('`')) return DOTTED.test(name) ? name.split('.') : [name];
  try {
    const path = parseFieldPath(name);
    return path.every((step) => typeof step === 'string') ? [...path] : [name];
  } catch (error) {
    if (error instanceof MaprError) return [name];
    throw error;
  }
}

/** The heading that is read back as this field. */
export function headingOf(path: readonly string[]): string {
  const readsBack = (heading: string): boolean =>
    heading !== '' && JSON.stringify(pathOf(tidied(heading))) === JSON.stringify(path);
  const quoted = path.map((name) => formatFieldPath([name]).replace(/^[^`].*/s, '`$&`')).join('.');
  return [path.join('.'), formatFieldPath(path)].find(readsBack) ?? quoted;
}

/** Gives each column a field of its own: an unnamed one becomes column_3, and the second "note" becomes note_2. */
export function nameColumns(headings: readonly string[]): ColumnName[] {
  const written = headings.map(tidied);
  const reserved = new Set(written);
  const used = new Set<string>();
  const named = written.map((heading, at): Omit<ColumnName, 'path'> => {
    const isFree = (name: string): boolean => !used.has(name) && (name === heading || !reserved.has(name));
    const stem = heading || `column_${at + 1}`;
    let name = stem;
    for (let count = 2; !isFree(name); count++) name = `${stem}_${count}`;
    used.add(name);
    return name === heading ? { name } : { name, madeUp: heading ? 'repeated' : 'missing' };
  });
  const fields = new Set(named.map(({ name }) => JSON.stringify(pathOf(name))));
  return named.map((column) => {
    const nested = pathOf(column.name);
    // A field cannot hold both a value and other fields.
    const isBelowAnother = nested.some((_, depth) => fields.has(JSON.stringify(nested.slice(0, depth))));
    const path = isBelowAnother ? [column.name] : nested;
    for (const name of path) checkFieldName(name);
    return { ...column, path };
  });
}
