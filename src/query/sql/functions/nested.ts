import { sqlString } from '../../../formats/duckdb-quoting.ts';
import { drillTypeName, isNumber, type SqlType, UNKNOWN } from '../engine/types.ts';
import { unsupported } from '../errors.ts';
import type { Expression } from '../translate/expression.ts';
import { type Functions, taking } from './define.ts';

function pairsOf(map: Expression): string | undefined {
  if (map.is('MAP')) return `map_entries(${map})`;
  const members = map.type.members?.filter(({ type }) => type.name !== 'NULL');
  if (!members) return undefined;
  const kinds = new Set(members.map(({ type }) => (isNumber(type) ? 'number' : type.name)));
  if (kinds.size > 1)
    throw unsupported('KVGEN does not support values of different types', 'read the source with allTextMode => true');
  const pairs = members.map(
    ({ name, key }) => `{'key': ${sqlString(name)}, 'value': struct_extract(${map}, ${sqlString(key)})}`,
  );
  return pairs.length > 0 ? `[${pairs.join(', ')}]` : `[{'key': '', 'value': CAST(NULL AS ${UNKNOWN})}]`;
}

const kvgen = taking('any', (map) => {
  const pairs = pairsOf(map);
  return pairs && `list_filter(${pairs}, lambda pair: pair.value IS NOT NULL)`;
});

const MINOR_TYPES: Readonly<Record<string, string>> = {
  INTEGER: 'INT',
  FLOAT: 'FLOAT4',
  DOUBLE: 'FLOAT8',
  DECIMAL: 'VARDECIMAL',
  BOOLEAN: 'BIT',
  BLOB: 'VARBINARY',
  STRUCT: 'MAP',
  MAP: 'DICT',
};

/** Drill names an array by the type of its elements. */
function minorType({ name, element }: SqlType): string {
  return name === 'LIST' && element ? minorType(element) : (MINOR_TYPES[name] ?? name);
}

export const NESTED_FUNCTIONS: Functions = {
  KVGEN: kvgen,
  MAPPIFY: kvgen,
  REPEATED_COUNT: taking('any', (array) =>
    array.is('LIST') || array.is('NULL') ? `CAST(coalesce(len(${array}), 0) AS INTEGER)` : undefined,
  ),
  REPEATED_CONTAINS: taking('any any', (array, sought) => {
    if (!array.is('LIST')) return array.is('NULL') ? 'false' : undefined;
    const test =
      array.type.element?.name === 'VARCHAR' ? `regexp_matches(item, CAST(${sought} AS VARCHAR))` : `item = ${sought}`;
    return array.type.element?.name === 'NULL'
      ? 'false'
      : `coalesce(len(list_filter(${array}, lambda item: ${test})) > 0, false)`;
  }),
  SQLTYPEOF: taking('any', ({ type }) => sqlString(type.name === 'NULL' ? 'INTEGER' : drillTypeName(type))),
  DRILLTYPEOF: taking('any', ({ type }) => sqlString(minorType(type))),
  TYPEOF: taking(
    'any',
    (value) => `CASE WHEN ${value} IS NULL THEN 'NULL' ELSE ${sqlString(minorType(value.type))} END`,
  ),
  MODEOF: taking('any', (value) =>
    sqlString(value.is('LIST') ? 'ARRAY' : value.facts.isRequired ? 'NOT NULL' : 'NULLABLE'),
  ),
};
