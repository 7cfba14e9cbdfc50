// SQL types as DuckDB has them, and their names in Drill.
import type { DuckDBType } from '@duckdb/node-api';
import { duckdb } from '../../../formats/duckdb.ts';
import { KEY_MARK, sqlName } from '../../../formats/duckdb-quoting.ts';
import type { TypeSpec } from '../syntax/tree.ts';

export { KEY_MARK };

export interface Member {
  readonly name: string;
  /** Its name in the engine. */
  readonly key: string;
  readonly type: SqlType;
}

/** A type of the engine. NULL is the type of what never has a value. */
export interface SqlType {
  readonly name: string;
  readonly sql: string;
  /** The type of a LIST's elements, or of a MAP's values. */
  readonly element?: SqlType;
  readonly members?: readonly Member[];
  readonly scale?: number;
}

/** Inside an array or a map, the engine has no type for NULL, so one that nothing else uses stands in. */
export const UNKNOWN = 'UHUGEINT';

export const scalarType = (name: string): SqlType => ({ name, sql: name });
export const NULL_TYPE: SqlType = { name: 'NULL', sql: UNKNOWN };
export const [BOOLEAN, TEXT] = [scalarType('BOOLEAN'), scalarType('VARCHAR')];

export const isWhole = ({ name }: SqlType): boolean => /INT(EGER)?$/.test(name);
export const isFloating = ({ name }: SqlType): boolean => name === 'DOUBLE' || name === 'FLOAT';
export const isNumber = (type: SqlType): boolean => isWhole(type) || isFloating(type) || type.name === 'DECIMAL';
export const isMoment = ({ name }: SqlType): boolean => /^(DATE|TIME)/.test(name);
export const isComplex = ({ element, members }: SqlType): boolean => Boolean(element ?? members);

export function specSql({ name, precision = 38, scale = 0 }: TypeSpec): string {
  return name === 'DECIMAL' ? `DECIMAL(${precision},${scale})` : name;
}

export function typeFromEngine(type: DuckDBType): SqlType {
  const { DuckDBTypeId: ids } = duckdb();
  switch (type.typeId) {
    case ids.UHUGEINT:
    case ids.SQLNULL:
      return NULL_TYPE;
    case ids.DECIMAL:
      return { name: 'DECIMAL', sql: String(type), scale: type.scale };
    case ids.ARRAY:
    case ids.LIST: {
      const element = typeFromEngine(type.valueType);
      return { name: 'LIST', sql: `${element.sql}[]`, element };
    }
    case ids.MAP: {
      const element = typeFromEngine(type.valueType);
      return { name: 'MAP', sql: `MAP(${type.keyType}, ${element.sql})`, element };
    }
    case ids.STRUCT: {
      const all = type.entryTypes.map((entry, at) => {
        const key = type.entryNames[at] ?? '';
        return { key, name: key.split(KEY_MARK)[0] ?? '', type: typeFromEngine(entry) };
      });
      const sql = `STRUCT(${all.map((member) => `${sqlName(member.key)} ${member.type.sql}`).join(', ')})`;
      return { name: 'STRUCT', sql, members: all.filter(({ key }) => key !== KEY_MARK) };
    }
    default:
      return scalarType(String(type));
  }
}

const DRILL_NAMES: Readonly<Record<string, string>> = {
  VARCHAR: 'CHARACTER VARYING',
  BLOB: 'BINARY VARYING',
  LIST: 'ARRAY',
  HUGEINT: 'BIGINT',
};

export function drillTypeName({ name }: SqlType): string {
  return DRILL_NAMES[name] ?? name;
}
