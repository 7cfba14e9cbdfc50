import { TokenReader } from './tokens.ts';
import { isSameName, type TypeSpec } from './tree.ts';
import { readTypeSpec } from './type-names.ts';

export type Properties = Readonly<Record<string, string>>;

export type SchemaType =
  | ({ readonly kind: 'scalar' } & TypeSpec)
  | { readonly kind: 'array'; readonly element: SchemaType }
  | { readonly kind: 'map'; readonly key: SchemaType; readonly value: SchemaType }
  | { readonly kind: 'struct'; readonly columns: readonly SchemaColumn[] };

export interface SchemaColumn {
  readonly name: string;
  readonly type: SchemaType;
  readonly isRequired: boolean;
  /** FORMAT and DEFAULT are among them, as `drill.format` and `drill.default`. */
  readonly properties: Properties;
}

export interface Schema {
  readonly columns: readonly SchemaColumn[];
  readonly properties: Properties;
}

function readQuoted(reader: TokenReader): string {
  if (!/^(string|backticked|double-quoted)$/.test(reader.peek().kind)) throw reader.unexpected('quoted text');
  return reader.next().text;
}

export function readProperties(reader: TokenReader): Properties {
  if (!reader.take('PROPERTIES')) return {};
  const closer = reader.expect('{', '(') === '{' ? '}' : ')';
  const entries = reader.list(() => [readQuoted(reader), reader.expect('=') && readQuoted(reader)] as const);
  reader.expect(closer);
  return Object.fromEntries(entries);
}

function readType(reader: TokenReader): SchemaType {
  const container = reader.takeAny('ARRAY <', 'MAP <', 'STRUCT <');
  if (!container) return { kind: 'scalar', ...readTypeSpec(reader) };
  const type = reader.nested((): SchemaType => {
    if (container === 'STRUCT <') return { kind: 'struct', columns: readColumnList(reader) };
    const first = readType(reader);
    if (container === 'ARRAY <') return { kind: 'array', element: first };
    reader.expect(',');
    return { kind: 'map', key: first, value: readType(reader) };
  });
  reader.expect('>');
  return type;
}

function readColumnList(reader: TokenReader): SchemaColumn[] {
  const names: string[] = [];
  return reader.list(() => {
    if (names.some((name) => isSameName(name, reader.peek().text)))
      throw reader.unexpected('a new name', 'name each column once');
    const name = reader.anyName();
    names.push(name);
    const type = readType(reader);
    const isRequired = reader.takeAny('NOT NULL', 'NULL') === 'NOT NULL';
    const format = reader.take('FORMAT') && { 'drill.format': readQuoted(reader) };
    const fallback = reader.take('DEFAULT') && { 'drill.default': readQuoted(reader) };
    return { name, type, isRequired, properties: { ...format, ...fallback, ...readProperties(reader) } };
  });
}

export function readColumns(reader: TokenReader): SchemaColumn[] {
  return reader.inBrackets(() => (reader.sees(')') ? [] : readColumnList(reader)));
}

function readAll<T>(text: string, read: (reader: TokenReader) => T): T {
  const reader = new TokenReader(text);
  const result = read(reader);
  reader.expectKind('end', 'the end');
  return result;
}

export function parseSchema(text: string): Schema {
  return readAll(text, (reader) => ({ columns: readColumns(reader), properties: readProperties(reader) }));
}

export function parseSchemaType(text: string): SchemaType {
  return readAll(text, readType);
}
