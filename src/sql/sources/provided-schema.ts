import { posix } from 'node:path';
import { MaprError } from '../../base/errors.ts';
import { sqlName, sqlString } from '../../formats/duckdb-quoting.ts';
import { readFile } from '../../fs/files.ts';
import type { Namespace, Node } from '../../fs/namespace.ts';
import { resolvePath } from '../../fs/paths.ts';
import { scalarType, specSql, TEXT } from '../engine/types.ts';
import { notValid } from '../errors.ts';
import { castSql } from '../functions/conversions.ts';
import { parseByJoda } from '../patterns/joda.ts';
import type { SchemaColumn, SchemaType } from '../syntax/schema.ts';
import { type Properties, parseSchema, parseSchemaType, type Schema } from '../syntax/schema.ts';
import { backticked } from '../syntax/tokens.ts';
import { isSameName, type Parameter } from '../syntax/tree.ts';
import { Expression } from '../translate/expression.ts';
import type { Environment, SourceColumn, Staged } from './source.ts';

export const SCHEMA_FILE = '.drill.schema';

const MAX_DEFINITION_BYTES = 1 << 22;

/** The JSON in the file of a view or a schema, in the form that `read` gives it. */
export function readDefinition<T>(namespace: Namespace, file: Node, read: (json: never) => T): T {
  const text = Buffer.concat([...readFile(namespace, file, 0, MAX_DEFINITION_BYTES)]).toString();
  try {
    return read(JSON.parse(text.replace(/^\ufeff/, '')) as never);
  } catch (error) {
    const cause = error instanceof MaprError ? error.message : 'it is not the JSON that Drill writes';
    throw notValid(`${file.path} cannot be used: ${cause}`, 'write it again with CREATE OR REPLACE');
  }
}

function typeText(type: SchemaType, isForEngine: boolean): string {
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

const ZEROS: Readonly<Record<string, string>> = {
  VARCHAR: "''",
  BLOB: "''",
  DATE: "'1970-01-01'",
  TIME: "'00:00:00'",
  TIMESTAMP: "'1970-01-01'",
  INTERVAL: "'0 seconds'",
};

function fromText(text: string, { type, properties }: SchemaColumn): string {
  const sqlType = typeText(type, true);
  const filled = `nullif(trim(${text}), '')`;
  if (type.kind !== 'scalar') return `CAST(CAST(${filled} AS JSON) AS ${sqlType})`;
  if (type.name === 'VARCHAR') return text;
  if (type.name === 'BLOB') return `encode(${text})`;
  if (type.name === 'BOOLEAN') return `(lower(${filled}) IN ('true', 't', '1', 'y', 'yes', 'on'))`;
  const format = properties['drill.format'];
  if (format !== undefined && /^(DATE|TIME)/.test(type.name))
    return `CAST(${parseByJoda(filled, format)} AS ${sqlType})`;
  return castSql(new Expression(filled, TEXT), type);
}

function convertedColumn(declared: SchemaColumn, found: SourceColumn | undefined): SourceColumn {
  const { name, type, isRequired, properties } = declared;
  const sqlType = typeText(type, true);
  const foundType = found?.shape?.sqlType();
  let value = `CAST(NULL AS ${sqlType})`;
  if (found && foundType === 'VARCHAR') value = fromText(found.sql, declared);
  else if (found && type.kind !== 'scalar') value = `CAST(to_json(${found.sql}) AS ${sqlType})`;
  else if (found && type.kind === 'scalar' && found.shape?.kinds.size !== 0)
    value = castSql(new Expression(found.sql, scalarType(foundType ?? 'unknown')), type);
  if (!isRequired || type.kind !== 'scalar') return { name, sql: value };
  const fallback = properties['drill.default'];
  const fallbacks = [
    ...(fallback === undefined ? [] : [fromText(sqlString(fallback), declared)]),
    ZEROS[type.name] ?? '0',
  ];
  return { name, sql: `CAST(coalesce(${value}, ${fallbacks.join(', ')}) AS ${sqlType})`, isRequired };
}

/** The schema's columns first. In a JSON table it settles only the types that the data leaves open. */
export function withSchema(staged: Staged, schema: Schema | undefined): Staged {
  if (!schema) return staged;
  const isFor = (declared: SchemaColumn, { name }: SourceColumn): boolean =>
    staged.isStored ? declared.name === name : isSameName(declared.name, name);
  const declaredColumns = schema.columns.map((declared) => {
    const found = staged.columns.find((column) => isFor(declared, column));
    const isSettled = staged.isStored && found?.shape?.kinds.size && !found.shape.isMixed;
    return isSettled ? found : convertedColumn(declared, found);
  });
  const isStrict = schema.properties['drill.strict']?.toLowerCase() === 'true';
  const others = staged.columns
    .filter((column) => !schema.columns.some((declared) => isFor(declared, column)))
    .map((column) => (isStrict ? { ...column, isImplicit: true } : column));
  return { ...staged, columns: [...declaredColumns, ...others] };
}
