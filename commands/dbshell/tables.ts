import { Errno, MaprError } from '../../src/base/errors.ts';
import { quote } from '../../src/base/text.ts';
import { expandGlob, isGlob } from '../../src/fs/glob.ts';
import { isDirectory } from '../../src/fs/namespace.ts';
import { formatFieldPath } from '../../src/ojai/field-path.ts';
import { defineCommand, param } from '../core/declare.ts';
import { say } from '../core/output.ts';
import { path, text } from '../core/types.ts';
import { showDocuments, tableParam } from './params.ts';

const CREATE_STAFF = 'create /apps/staff';

export const create = defineCommand({
  dialect: 'dbshell',
  words: ['create'],
  summary: 'Create a JSON table',
  params: { table: tableParam },
  examples: [[CREATE_STAFF]],
  run({ table }, { cluster, session }) {
    cluster.tables.create(table, { type: 'json', attributes: { insertionorder: session.insertionOrder } });
    return say(`Table ${table} created.`, { created: table });
  },
});

export const drop = defineCommand({
  dialect: 'dbshell',
  words: ['drop'],
  summary: 'Delete a table, with all its documents',
  params: { table: tableParam },
  examples: [[CREATE_STAFF, 'drop /apps/staff']],
  run({ table }, { cluster }) {
    cluster.tables.remove(table);
    return say(`Table ${table} deleted.`, { deleted: table });
  },
});

export const exists = defineCommand({
  dialect: 'dbshell',
  words: ['exists'],
  summary: 'Print true if a table exists, and false if not',
  params: { table: tableParam },
  examples: [['exists /apps/staff']],
  run({ table }, { cluster }) {
    const isThere = cluster.tables.find(table) !== undefined;
    return say(String(isThere), { exists: isThere });
  },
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

export const describe = defineCommand({
  dialect: 'dbshell',
  words: ['desc'],
  summary: 'Describe a table and its column families',
  params: { table: tableParam },
  examples: [[CREATE_STAFF, 'desc /apps/staff']],
  run({ table }, { cluster }) {
    const { definition, rowCount, bytes } = cluster.tables.require(table).read();
    const families = definition.families.map(({ cfname, path: held, compression, inmemory }) => ({
      name: cfname,
      jsonPath: formatFieldPath(held),
      compression,
      inmemory,
    }));
    const facts = {
      path: table,
      tabletype: definition.type,
      rows: rowCount,
      bytes,
      ...definition.attributes,
      families,
    };
    return { kind: 'text', lines: JSON.stringify(facts, null, 2).split('\n'), rows: [facts] };
  },
});

const NO_INDEXES = 'maprlite has no secondary indexes: a query seeks by _id or scans the table.';

export const indexList = defineCommand({
  dialect: 'dbshell',
  words: ['indexlist'],
  summary: 'List the secondary indexes of a table',
  details: `The list is always empty. ${NO_INDEXES}`,
  params: { table: tableParam },
  examples: [[CREATE_STAFF, 'indexlist /apps/staff']],
  run({ table }, { cluster, session }) {
    cluster.tables.require(table).read();
    return showDocuments([], {}, session);
  },
});

export const indexScan = defineCommand({
  dialect: 'dbshell',
  words: ['indexscan'],
  summary: 'Print the rows of a secondary index',
  details: `It always fails. ${NO_INDEXES}`,
  params: { table: tableParam, indexname: param(text('name'), 'The name of the index', { required: true }) },
  unsupported: ['limit', 'withtags', 'pretty', 'c', 'where', 'f', 'fields', 'mode', 'decodeindexedfields'],
  examples: [],
  run({ table, indexname }, { cluster }) {
    cluster.tables.require(table).read();
    throw new MaprError(Errno.notFound, `No such index: ${quote(indexname)}`, {
      place: table,
      hint: `use find. ${NO_INDEXES}`,
    });
  },
});
