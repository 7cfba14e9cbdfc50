import { sqlString } from '../../../formats/duckdb-quoting.ts';
import { NULL_TYPE, type SqlType, TEXT } from '../engine/types.ts';
import type { Shape } from '../staging/shape.ts';

export interface ExpressionFacts {
  /** It names no column, so the engine can work it out by itself. */
  readonly isConstant?: boolean;
  /** The content of a string literal. */
  readonly text?: string;
  /** What was seen in a staged field, as long as nothing has been done to it. */
  readonly shape?: Shape | undefined;
  /** It comes from a database table, where the names of members keep their case. */
  readonly isStored?: boolean | undefined;
  readonly isRequired?: boolean | undefined;
}

/** An expression in the engine's SQL. In a template it stands for that SQL. */
export class Expression {
  constructor(
    readonly sql: string,
    readonly type: SqlType,
    readonly facts: ExpressionFacts = {},
  ) {}

  is(typeName: string): boolean {
    return this.type.name === typeName;
  }

  toString(): string {
    return this.sql;
  }
}

export const NULL = new Expression('NULL', NULL_TYPE, { isConstant: true });

export function textLiteral(text: string): Expression {
  return new Expression(sqlString(text), TEXT, { isConstant: true, isRequired: true, text });
}

/** A bare NULL suits any function, which a column of some stand-in type would not. */
export function typed(sql: string, type: SqlType, facts?: ExpressionFacts): Expression {
  return type.name === 'NULL' ? NULL : new Expression(sql, type, facts);
}
