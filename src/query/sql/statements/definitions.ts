import { posix } from 'node:path';
import { settingsText } from '../../../formats/text-decoding.ts';
import { readFile, writeFile } from '../../../storage/files/files.ts';
import { isDirectory, type Namespace } from '../../../storage/files/namespace.ts';
import { resolvePath } from '../../../storage/files/paths.ts';
import { drillTypeName } from '../engine/types.ts';
import { notValid } from '../errors.ts';
import { pageOf, type ResultPage, summary } from '../result.ts';
import { extensionOf } from '../sources/files.ts';
import { partsAt, VIEW_SUFFIX } from '../sources/parts.ts';
import { SCHEMA_FILE, schemaFileText } from '../sources/provided-schema.ts';
import type { Schema } from '../syntax/schema.ts';
import type { Creation } from '../syntax/statements.ts';
import { backticked } from '../syntax/tokens.ts';
import type { Relation } from '../translate/scope.ts';
import { ANY_COLUMNS, findViewFile, type ViewFile } from '../views.ts';
import type { Place, Workspace } from '../workspaces.ts';

// Runs the statements that create and drop views and schemas, and that drop tables.

/** Returns the result to report if the object cannot be created, or undefined if it can. */
export function refusalToCreate(
  namespace: Namespace,
  { path, name, workspace }: Place,
  { ifPresent }: Creation,
): ResultPage | undefined {
  const isTable = namespace.findEntry(path) !== undefined;
  if (!isTable && (ifPresent === 'replace' || !findViewFile(namespace, path))) return undefined;
  const message = `A ${ifPresent === 'replace' ? 'non-view table' : 'table or view'} with given name [${name}] already exists in schema [${workspace.name}]`;
  if (ifPresent === 'keep') return summary(message, false);
  throw notValid(message, 'drop it first, or choose another name');
}

export function createView(
  namespace: Namespace,
  place: Place,
  { columns, absent }: Relation,
  creation: Creation,
  current: Workspace | undefined,
): ResultPage {
  const { text, start, end } = creation.query.span;
  const fields = columns.map(({ name, value }) => ({
    name,
    type: drillTypeName(value.type),
    isNullable: !value.facts.isRequired,
  }));
  const view: ViewFile = {
    name: place.name,
    sql: text.slice(start, end),
    fields: absent ? [{ name: ANY_COLUMNS, type: 'DYNAMIC_STAR', isNullable: true }] : fields,
    workspaceSchemaPath: current?.name.split('.') ?? [],
  };
  const overwrite = findViewFile(namespace, place.path) !== undefined;
  namespace.ensureDirectory(posix.dirname(place.path));
  writeFile(namespace, place.path + VIEW_SUFFIX, [Buffer.from(`${JSON.stringify(view, undefined, 2)}\n`)], {
    overwrite,
  });
  return summary(
    `View '${place.name}' ${overwrite ? 'replaced' : 'created'} successfully in '${place.workspace.name}' schema`,
  );
}

function absence(message: string, mayLack: boolean): ResultPage {
  if (mayLack) return summary(message, false);
  throw notValid(message, 'SHOW FILES lists what is there; IF EXISTS makes this no failure');
}

export function dropView(namespace: Namespace, { path, name, workspace }: Place, mayLack: boolean): ResultPage {
  const file = findViewFile(namespace, path);
  if (!file) return absence(`View [${name}] not found in schema [${workspace.name}].`, mayLack);
  namespace.remove(namespace.findEntry(file.path) ?? file);
  return summary(`View [${name}] deleted successfully from schema [${workspace.name}].`);
}

export function dropTable(namespace: Namespace, { path, name }: Place, mayLack: boolean): ResultPage {
  const entry = namespace.findEntry(path);
  if (!entry) return absence(`Table [${name}] not found`, mayLack);
  const inside = isDirectory(entry) ? (partsAt(namespace, path) ?? []) : [];
  const formats = new Set(inside.map(({ node }) => (node.inode.kind === 'file' ? extensionOf(node.path) : '')));
  // As in Drill, a directory that is not plainly one table is left alone.
  if (formats.size > 1 || formats.has(''))
    throw notValid('Table contains different file formats.', `if all of it is to go, use "hadoop fs -rm -r ${path}"`);
  namespace.remove(entry);
  return summary(`Table [${name}] dropped`);
}

function schemaPathOf(namespace: Namespace, { path, name }: Place): string {
  if (isDirectory(namespace.find(path))) return posix.join(path, SCHEMA_FILE);
  throw notValid(
    `Table [${name}] was not found, or is no directory`,
    "for one file, use PATH '/file' and a table function",
  );
}

export function createSchema(
  namespace: Namespace,
  where: Place | string,
  schema: Schema,
  overwrite: boolean,
): ResultPage {
  const isPath = typeof where === 'string';
  const path = isPath ? resolvePath(where, '/') : schemaPathOf(namespace, where);
  const name = isPath ? where : `${where.workspace.name}.${where.name}`;
  if (!overwrite && namespace.findEntry(path))
    throw notValid(`Schema already exists for [${name}]`, 'use CREATE OR REPLACE SCHEMA');
  const text = schemaFileText(schema, isPath ? undefined : `${where.workspace.name}.${backticked(where.name)}`);
  writeFile(namespace, path, [Buffer.from(text)], { overwrite });
  return summary(`Created schema for [${name}]`);
}

export function dropSchema(namespace: Namespace, place: Place, mayLack: boolean): ResultPage {
  const file = namespace.findEntry(schemaPathOf(namespace, place));
  const name = `${place.workspace.name}.${place.name}`;
  if (!file) return absence(`Schema [${SCHEMA_FILE}] does not exist in table [${name}] root directory`, mayLack);
  namespace.remove(file);
  return summary(`Dropped schema for table [${name}]`);
}

export function describeSchema(namespace: Namespace, place: Place): ResultPage {
  const file = namespace.find(schemaPathOf(namespace, place));
  if (!file) return summary(`Schema for table [${place.workspace.name}.${place.name}] is absent`, false);
  return pageOf(['schema'], [[settingsText(Buffer.concat([...readFile(namespace, file)]), file.path).trimEnd()]]);
}
