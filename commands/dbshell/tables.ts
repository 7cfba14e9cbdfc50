import { expandGlob, isGlob } from '../../src/fs/glob.ts';
import { isDirectory } from '../../src/fs/namespace.ts';
import { formatFieldPath } from '../../src/ojai/field-path.ts';
import type { Size } from '../../src/tables/records.ts';
import { inspectTable } from '../../src/tables/row-rights.ts';
import { defineCommand, param } from '../core/declare.ts';
import { type Output, say } from '../core/output.ts';
import { path } from '../core/types.ts';
import { createTable, tableExists } from '../remote/documents.ts';
import { describeTable, type TableFacts } from '../remote/tables.ts';
import { insertionOrderOf } from '../session/options.ts';
import { tableParam } from './params.ts';

const CREATE_STAFF = 'create /apps/staff';

const created = (table: string): Output => say(`Table ${table} created.`, { created: table });
const deleted = (table: string): Output => say(`Table ${table} deleted.`, { deleted: table });
const existence = (exists: boolean): Output => say(String(exists), { exists });

export const create = defineCommand({
  dialect: 'dbshell',
  words: ['create'],
  summary: 'Create a JSON table',
  params: { table: tableParam },
  examples: [[CREATE_STAFF]],
  run({ table }, { cluster, session }) {
    cluster.tables.create(table, { type: 'json', attributes: { insertionorder: insertionOrderOf(session) } });
    return created(table);
  },
  runRemote: ({ table }, { remote, session }) =>
    createTable(remote, table, insertionOrderOf(session)).then(() => created(table)),
});

export const drop = defineCommand({
  dialect: 'dbshell',
  words: ['drop'],
  summary: 'Delete a table, with all its documents',
  params: { table: tableParam },
  examples: [[CREATE_STAFF, 'drop /apps/staff']],
  run({ table }, { cluster }) {
    cluster.tables.remove(table);
    return deleted(table);
  },
  runRemote: ({ table }, { remote }) => remote.gateway.drop(table).then(() => deleted(table)),
});

export const exists = defineCommand({
  dialect: 'dbshell',
  words: ['exists'],
  summary: 'Print true if a table exists, and false if not',
  params: { table: tableParam },
  examples: [['exists /apps/staff']],
  run: ({ table }, { cluster }) => existence(cluster.tables.find(table) !== undefined),
  runRemote: ({ table }, { remote }) => tableExists(remote, table).then(existence),
});

export const list = defineCommand({
  dialect: 'dbshell',
  words: ['list'],
  summary: 'List the tables in a directory, or those that match a pattern',
  params: { path: param(path, 'A directory or a pattern', { operand: 'only', default: '.' }) },
  examples: [[CREATE_STAFF, 'list /apps', "list '/*/st*'"]],
  run({ path: pattern }, { cluster: { namespace } }) {
    const matches = isGlob(pattern) ? expandGlob(namespace, pattern) : [namespace.require(pattern)];
    const paths = matches
      .flatMap((node) => (isDirectory(node) ? namespace.list(node) : node))
      .filter(({ inode }) => inode.kind === 'table')
      .map((node) => node.path);
    return {
      kind: 'text',
      lines: [...paths, `${paths.length} table(s) found.`],
      rows: paths.map((table) => ({ table })),
    };
  },
});

/** The size is missing for a user who may not read the table. */
type ShownFacts = Omit<TableFacts, keyof Size> & Partial<Size>;

function showTable(table: string, { type, rowCount, bytes, attributes, families }: ShownFacts): Output {
  const facts = {
    path: table,
    tabletype: type,
    ...(rowCount !== undefined && { rows: rowCount, bytes: bytes ?? 0 }),
    ...attributes,
    families: families.map(({ cfname, path: held, compression, inmemory, ttl }) => ({
      name: cfname,
      jsonPath: formatFieldPath(held),
      compression,
      inmemory,
      ...(ttl > 0 && { ttl }),
    })),
  };
  return { kind: 'text', lines: JSON.stringify(facts, null, 2).split('\n'), rows: [facts] };
}

export const describe = defineCommand({
  dialect: 'dbshell',
  words: ['desc'],
  summary: 'Describe a table and its column families',
  params: { table: tableParam },
  examples: [[CREATE_STAFF, 'desc /apps/staff']],
  run({ table }, { cluster }) {
    const { record, showsRows } = inspectTable(cluster.tables.require(table));
    const { definition, rowCount, bytes } = record;
    const size = showsRows && { rowCount, bytes };
    return showTable(table, { ...definition, attributes: { ...definition.attributes }, ...size });
  },
  runRemote: async ({ table }, { remote }) => showTable(table, await describeTable(remote, table)),
});
