import { posix } from 'node:path';
import { MaprError } from '../../../base/errors.ts';
import { sqlName } from '../../../formats/duckdb-quoting.ts';
import { settingsText } from '../../../formats/text-decoding.ts';
import { readFile } from '../../../storage/files/files.ts';
import type { Namespace, Node } from '../../../storage/files/namespace.ts';
import { resolvePath } from '../../../storage/files/paths.ts';
import { specSql } from '../engine/types.ts';
import { notValid } from '../errors.ts';
import type { SchemaType } from '../syntax/schema.ts';
import { type Properties, parseSchema, parseSchemaType, type Schema } from '../syntax/schema.ts';
import { backticked } from '../syntax/tokens.ts';
import type { Parameter } from '../syntax/tree.ts';
import type { Environment } from './source.ts';

export const SCHEMA_FILE = '.drill.schema';

const MAX_DEFINITION_BYTES = 1 << 22;

/** The JSON in the file of a view or a schema, in the form that `read` gives it. */
export function readDefinition<T>(namespace: Namespace, file: Node, read: (json: never) => T): T {
  const text = settingsText(Buffer.concat([...readFile(namespace, file, 0, MAX_DEFINITION_BYTES)]), file.path);
  try {
    return read(JSON.parse(text) as never);
  } catch (error) {
    const cause = error instanceof MaprError ? error.message : 'it is not the JSON that Drill writes';
    throw notValid(`${file.path} cannot be used: ${cause}`, 'write it again with CREATE OR REPLACE');
  }
}

export function typeText(type: SchemaType, isForEngine: boolean): string {
  const inner = (each: SchemaType): string => typeText(each, isForEngine);
  const [open, close] = isForEngine ? '()' : '<>';
  if (type.kind === 'array') return isForEngine ? `${inner(type.element)}[]` : `ARRAY<${inner(type.element)}>`;
  if (type.kind === 'map') return `MAP${open}${inner(type.key)}, ${inner(type.value)}${close}`;
  if (type.kind === 'struct') {
    const quoted = isForEngine ? sqlName : backticked;
    return `STRUCT${open}${type.columns.map((each) => `${quoted(each.name)} ${inner(each.type)}`).join(', ')}${close}`;
  }
  if (isForEngine || type.name === 'DECIMAL') return specSql(type);
  return type.name.replace('BLOB', 'VARBINARY') + (type.precision === undefined ? '' : `(${type.precision})`);
}

interface SchemaFile {
  readonly schema: {
    readonly columns?: readonly { name: string; type: string; mode?: string; properties?: Properties }[];
    readonly properties?: Properties;
  };
}

export function schemaFileText({ columns, properties }: Schema, table: string | undefined): string {
  const described = columns.map(({ name, type, isRequired, properties: own }) => ({
    name,
    type: typeText(type, false),
    mode: type.kind === 'array' ? 'REPEATED' : isRequired ? 'REQUIRED' : 'OPTIONAL',
    properties: own,
  }));
  const schema = { type: 'tuple_schema', columns: described, properties };
  return `${JSON.stringify({ table, schema, version: 1 }, undefined, 2)}\n`;
}

function readSchemaFile(namespace: Namespace, file: Node): Schema {
  const texts = (given: Properties = {}): Properties =>
    Object.fromEntries(Object.entries(given).map(([key, value]) => [key, String(value)]));
  return readDefinition(namespace, file, ({ schema: { columns = [], properties } }: SchemaFile) => ({
    columns: columns.map(({ name, type, mode, properties: own }) => ({
      name: name.toString(),
      type: parseSchemaType(type),
      isRequired: mode === 'REQUIRED',
      properties: texts(own),
    })),
    properties: texts(properties),
  }));
}

function schemaOfParameter(namespace: Namespace, { value, span }: Parameter): Schema {
  const hint = "write schema => 'inline=(id INT, name VARCHAR)', or 'path=`/dir/file`'";
  const [, kind, rest = ''] = /^\s*(inline|path)\s*=\s*(.*?)\s*$/is.exec(value.text) ?? [];
  if (!kind) throw notValid('the schema must start with inline= or path=', hint, span);
  if (kind.toLowerCase() === 'path') {
    const file = namespace.find(resolvePath(rest.replace(/^`(.*)`$/s, '$1'), '/'));
    if (file) return readSchemaFile(namespace, file);
    throw notValid(`File with schema [${rest}] does not exist`, 'write one with CREATE SCHEMA (...) PATH', span);
  }
  try {
    return parseSchema(rest);
  } catch (error) {
    if (!(error instanceof MaprError)) throw error;
    throw notValid(`in the schema, ${error.message.replace(/^PARSE ERROR: (From [^:]*: )?/, '')}`, hint, span);
  }
}

/** That of a table function, or else the one in a table's directory if the session uses those. */
export function providedSchema({ cluster, options }: Environment, path: string, given?: Parameter): Schema | undefined {
  const { namespace } = cluster;
  if (given) return schemaOfParameter(namespace, given);
  const isDirectory = namespace.find(path)?.inode.kind === 'directory';
  const file =
    isDirectory && options.isOn('store.table.use_schema_file') && namespace.find(posix.join(path, SCHEMA_FILE));
  return file ? readSchemaFile(namespace, file) : undefined;
}
