import { invalid } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { showBytes, textOf, unescapeBytes, utf8Of } from '../../datasets/cells/bytes.ts';
import { columnOf } from '../../datasets/cells/cell.ts';
import type { TableDefinition } from '../../datasets/table/definition.ts';
import { requireFamily } from '../../datasets/table/families.ts';
import type { Table } from '../../datasets/table/table.ts';
import { formatFieldPath, isIdPath, parseFieldList } from '../../ojai/field-path.ts';
import type { LinkColumn } from '../../storage/replica-queue/links.ts';
import type { DatasetType } from './dataset.ts';

/** `family`, `family:field` or `field`. A bare name is a family if there is one of that name. */
function fieldsOf(table: Table, definition: TableDefinition, item: string): LinkColumn[] {
  const [, cfname, field = item] = /^([\w.-]+):(.+)$/s.exec(item) ?? [];
  if (cfname !== undefined) requireFamily(table, definition, cfname);
  const family = definition.families.find((each) => each.cfname === item);
  if (family && (family.path.length > 0 || definition.families.length === 1)) return [family.path];
  if (family) throw invalid('the default family has no path to choose it by', 'name its fields');
  return parseFieldList(field).map((path) => {
    if (path.every((step) => typeof step === 'string') && !isIdPath(path)) return path;
    throw invalid(`${quote(formatFieldPath(path))} cannot be chosen`, '_id always goes along, and an array goes whole');
  });
}

/** `family` or `family:qualifier`, as bytes. `\xHH` is a byte. */
function cellColumnOf(table: Table, definition: TableDefinition, item: string): LinkColumn {
  const { family, qualifier } = columnOf(unescapeBytes(utf8Of(item.trim())));
  requireFamily(table, definition, textOf(family));
  return qualifier === undefined ? [family] : [family, qualifier];
}

/** Reads `-columns`. Undefined is all of them. */
export function parseColumns(table: Table, typed: string | undefined): LinkColumn[] | undefined {
  if (!typed) return undefined;
  const { definition } = table.current();
  if (definition.type === 'binary') return typed.split(',').map((item) => cellColumnOf(table, definition, item));
  // A comma between backquotes belongs to a name.
  const items = (typed.match(/(?:`[^`]*`|[^,])+/g) ?? ['']).map((item) => item.trim());
  const columns = items.flatMap((item) => fieldsOf(table, definition, item));
  return columns.some(({ length }) => length === 0) ? undefined : columns;
}

export function formatColumns(columns: readonly LinkColumn[], type: DatasetType): string {
  if (type !== 'binary table') return columns.map(formatFieldPath).join();
  return columns.map((column) => showBytes(column.join(':')).replaceAll(',', '\\x2C')).join();
}
