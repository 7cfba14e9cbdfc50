import { compareText } from '../../../base/text.ts';
import { parseDocument } from '../../../ojai/document.ts';
import { EACH, type FieldPath, isSamePath, startsWithPath } from '../../../ojai/field-path.ts';
import { writeJson } from '../../../ojai/json-writer.ts';
import { project } from '../../../ojai/projection.ts';
import type { Bindings } from '../../../storage/sqlite/bindings.ts';
import { siteAt } from '../query/json-site.ts';
import { constantKey } from '../query/sort-key.ts';
import { coveredPaths, type IndexDefinition, isDirect } from './definition.ts';

// A row's cover is its document cut down to `_id` and the covered paths. Where the key already says all of that, the
// cover is not stored, and is put together again when it is read.

/** SQL for the JSON text of each field of the map at `parent`, comma first; NULL if the text of any path is. */
function members(
  bindings: Bindings,
  paths: readonly FieldPath[],
  textAt: (path: FieldPath) => string,
  parent: FieldPath = [],
): { path: FieldPath; sql: string }[] {
  const names = paths.filter((path) => startsWithPath(path, parent)).map((path) => String(path[parent.length]));
  return [...new Set(names)].sort(compareText).map((name) => {
    const path = [...parent, name];
    const inner = (): string[] => members(bindings, paths, textAt, path).map(({ sql }) => sql);
    const isWhole = paths.some((each) => isSamePath(each, path));
    const value = isWhole ? textAt(path) : `'{' || substr(${inner().join(' || ')}, 2) || '}'`;
    return { path, sql: `${bindings.bind(`,${writeJson(name)}:`)} || ${value}` };
  });
}

function documentOf(id: string, fields: readonly string[]): string {
  return `jsonb(${[`'{"_id":'`, id, ...fields, "'}'"].join(' || ')})`;
}

/** The JSON text of a key that is a string, a plain number, a boolean or null. */
export function plainKeyJson(column: string): string {
  const constants = [true, false, null].map((value) => `WHEN ${constantKey(value)} THEN '${value}'`);
  return `CASE ${column} ${constants.join(' ')} ELSE iif(typeof(${column}) = 'text', json_quote(${column}), quote(${column})) END`;
}

/** The cover to store for the columns `id` and `doc`. The column `plainN` is the `plain` of field N's site. */
export function coverToStore(bindings: Bindings, index: IndexDefinition, keepsKeyOrder: boolean): string {
  const paths = coveredPaths(index);
  const cut = bindings.call(
    (json) => writeJson(project(parseDocument(String(json)), [['_id'], ...paths])),
    'json(doc)',
  );
  if ((keepsKeyOrder && paths.length > 1) || paths.some((path) => path.includes(EACH))) return `jsonb(${cut})`;
  const at = (path: FieldPath) => siteAt(bindings, 'doc', path);
  const fields = members(bindings, paths, (path) => at(path).json).map(
    ({ path, sql }) => `coalesce(${sql}, iif(${at(path).type} IS NULL, '', NULL))`,
  );
  const stored = `coalesce(${documentOf(at(['_id']).json, fields)}, jsonb(${cut}))`;
  if (index.included.length > 0) return stored;
  const arePlain = index.fields.flatMap((field, n) =>
    isDirect(field) ? `(plain${n} NOT NULL OR ${at(field.path).type} NOT IN ('object', 'array'))` : [],
  );
  return `iif(${["id < x'ff'", ...arePlain].join(' AND ')}, NULL, ${stored})`;
}

/** The cover of a row of the index, as JSONB. */
export function coverOfRow(bindings: Bindings, index: IndexDefinition): string {
  if (index.included.length > 0) return 'cover';
  const keyJson = (path: FieldPath): string =>
    plainKeyJson(`k${index.fields.findIndex((field) => isDirect(field) && isSamePath(field.path, path))}`);
  const fields = members(bindings, coveredPaths(index), keyJson).map(({ sql }) => sql);
  return `coalesce(cover, ${documentOf('json_quote(CAST(id AS TEXT))', fields)})`;
}
