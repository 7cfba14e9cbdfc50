// Plans tables, with their families, columns and indexes.
import { isDeepStrictEqual } from 'node:util';
import { within } from '../../../base/errors.ts';
import { quote } from '../../../base/text.ts';
import type { IndexDefinition } from '../../../datasets/documents/indexes/definition.ts';
import { DEFAULT_PARTITIONS } from '../../../datasets/documents/indexes/definition.ts';
import { readIndexes } from '../../../datasets/documents/indexes/records.ts';
import { pathOfColumn } from '../../../datasets/table/columns.ts';
import type { Column, Family, TableDefinition } from '../../../datasets/table/definition.ts';
import { requireFamily } from '../../../datasets/table/families.ts';
import type { Table } from '../../../datasets/table/table.ts';
import { hasField } from '../../../ojai/condition.ts';
import { type FieldPath, formatFieldPath, isSamePath } from '../../../ojai/field-path.ts';
import { type Entry, errorAt, listOf, requireUnchanged, type Setting, settingOf, tableTypeOf } from '../manifest.ts';
import { familyState, stateOf, tableState } from '../states.ts';
import { change, creation, removal, type Steps } from '../step.ts';
import { originalOf, type Pass, settingsForPass, unmetSettings } from './context.ts';
import { nodeOf, requireParent } from './directories.ts';
import { refuseToKeepLess } from './retention.ts';

/** The stored rules of a column that a file names. */
export function columnOf(definition: TableDefinition, family: Family, entry: Entry): Column | undefined {
  const path = within(entry.place, () => pathOfColumn(definition, family, entry.id));
  return family.columns?.find((column) => isSamePath(column.path, path));
}

function* columnSteps(pass: Pass, table: Table, family: Entry): Steps {
  for (const entry of listOf(family, 'columns')) {
    if (entry.settings.length === 0) throw errorAt(entry, 'the column has no permission', 'add readperm or writeperm');
    const { definition } = table.current();
    const present = columnOf(definition, requireFamily(table, definition, family.id), entry);
    const names = { path: table.path, cfname: family.id, name: entry.id };
    yield* change(
      'table cf colperm set',
      entry,
      names,
      unmetSettings(pass, entry, 'table cf colperm set', stateOf(present ?? {})),
    );
  }
}

/** The copy that a plan is tried on holds no documents, so the command would not notice there. */
function refuseTakeover(pass: Pass, table: Table, entry: Entry): void {
  const { original } = pass;
  const field = settingOf(entry, 'jsonpath')?.value as FieldPath | undefined;
  const { definition, rowCount } = table.current();
  if (!field || settingOf(entry, 'force')?.value || definition.type !== 'json' || rowCount === 0) return;
  const path = originalOf(pass, table.node)?.path;
  if (path === undefined || !original.namespace.find(path)) return;
  const [holder] = within(entry.place, () => original.documents(path).find({ where: hasField(field), limit: 1 }));
  if (holder === undefined) return;
  const hint = `add "force: true": that data then falls under the family's permissions, and is deleted with it`;
  throw errorAt(entry, `documents already hold ${formatFieldPath(field)}`, hint);
}

function* familySteps(pass: Pass, table: Table, entry: Entry, allExist: boolean): Steps {
  const { type, families } = table.current().definition;
  const names = { path: table.path, cfname: entry.id };
  const present = families.find(({ cfname }) => cfname === entry.id);
  // No family can be added to a JSON table once one has a TTL.
  const isDue = ({ key, value }: Setting): boolean => allExist || type === 'binary' || key !== 'ttl' || value === 0;
  if (!present) {
    refuseTakeover(pass, table, entry);
    return yield creation(
      'table cf create',
      entry,
      names,
      settingsForPass(pass, entry, 'table cf create').filter(isDue),
    );
  }
  requireUnchanged(entry, familyState(present), ['jsonpath']);
  yield* change(
    'table cf edit',
    entry,
    names,
    unmetSettings(pass, entry, 'table cf edit', familyState(present)).filter(isDue),
  );
}

export function* tableSteps(pass: Pass, entry: Entry): Steps {
  const names = { path: entry.id };
  if (!nodeOf(pass, entry)) {
    requireParent(pass, entry, entry.id);
    yield creation('table create', entry, names, settingsForPass(pass, entry, 'table create'));
  }
  const table = pass.cluster.tables.require(entry.id);
  const { definition, rowCount } = table.current();
  const state = tableState(definition, table.node.inode);
  requireUnchanged(entry, state, ['tabletype']);
  if (definition.type !== tableTypeOf(entry))
    throw errorAt(entry, `${entry.id} is a JSON table, and a table is binary by default`, 'add "tabletype: json"');
  // The table's own ACEs guard its families, so they open first and close last.
  const edit = change('table edit', entry, names, unmetSettings(pass, entry, 'table edit', state));
  if (!pass.isLast) yield* edit;
  const families = listOf(entry, 'families');
  for (const family of families) {
    const present = rowCount > 0 && definition.families.find(({ cfname }) => cfname === family.id);
    if (present) refuseToKeepLess(pass, family, familyState(present), 'table cf edit', { ...names, cfname: family.id });
  }
  // What lifts a TTL comes before a new family.
  const isNew = ({ id }: Entry): number => Number(!definition.families.some(({ cfname }) => cfname === id));
  for (const family of families.toSorted((a, b) => isNew(a) - isNew(b))) yield* familySteps(pass, table, family, false);
  for (const family of families) {
    yield* familySteps(pass, table, family, true);
    if (pass.isLast) yield* columnSteps(pass, table, family);
  }
  if (pass.isLast) yield* edit;
}

function isAsDeclared({ fields, included, partitions }: IndexDefinition, entry: Entry): boolean {
  const given = (key: string): unknown => settingOf(entry, key)?.value;
  return isDeepStrictEqual(
    [fields, included, partitions],
    [
      given('indexedfields'),
      given('includedfields') ?? [],
      given('numhashpartitions') ?? (given('hashed') ? DEFAULT_PARTITIONS : 0),
    ],
  );
}

/** An index cannot be edited. To drop one is a removal, even if another takes its name. */
export function* indexSteps(pass: Pass, declared: Entry): Steps {
  const table = pass.cluster.tables.require(declared.id);
  const present = readIndexes(table.volume.db, table.current());
  for (const entry of listOf(declared, 'indexes')) {
    const names = { path: declared.id, index: entry.id };
    const index = present.find(({ name }) => name === entry.id);
    if (index && isAsDeclared(index, entry)) continue;
    if (index && !pass.prunes) {
      const hint = 'add --prune to drop it and build it again, or give the new one another name';
      throw errorAt(entry, `index ${quote(entry.id)} exists with another definition`, hint);
    }
    if (index) yield { ...removal('table index remove', names), origin: entry };
    yield creation('table index add', entry, names, entry.settings);
  }
}
