import { sqlString } from '../../../formats/duckdb-quoting.ts';
import { scalarType, TEXT } from '../engine/types.ts';
import { castSql } from '../functions/conversions.ts';
import { parseByJoda } from '../patterns/joda.ts';
import type { Schema, SchemaColumn } from '../syntax/schema.ts';
import { isSameName } from '../syntax/tree.ts';
import { Expression } from '../translate/expression.ts';
import { typeText } from './provided-schema.ts';
import type { SourceColumn, Staged } from './source.ts';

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
  if (type.name === 'BOOLEAN') {
    return `CASE WHEN lower(${filled}) IN ('true', 't', '1', 'y', 'yes', 'on') THEN true
      WHEN lower(${filled}) IN ('false', 'f', '0', 'n', 'no', 'off') THEN false
      WHEN ${filled} IS NOT NULL THEN error('Invalid value for boolean: ' || ${filled}) END`;
  }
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
