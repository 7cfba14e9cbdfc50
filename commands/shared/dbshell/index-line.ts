import { quoteForShell } from '../../../src/base/text.ts';
import { formatIndexedField, type IndexDefinition } from '../../../src/datasets/documents/indexes/definition.ts';

export const ADD_INDEX =
  'table index add -path /apps/customers -index by_city -indexedfields address.city,age:desc -includedfields name';

/** The line that adds an index, in the shell or after `maprlite`. */
export function addIndexLine(table: string, { name, fields }: IndexDefinition): string {
  const list = fields.map((field) => formatIndexedField(field) + (field.descending ? ':desc' : '')).join();
  return ['index', 'add', '-path', table, '-index', name, '-indexedfields', list].map(quoteForShell).join(' ');
}
