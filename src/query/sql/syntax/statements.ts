// The entry point of the SQL parser. It parses a whole statement, and leaves queries to queries.ts.
import { unsupported } from '../errors.ts';
import { QueryParser } from './queries.ts';
import { type Properties, readColumns, readProperties, type Schema } from './schema.ts';
import type { Literal, Query, TableName } from './tree.ts';

export type IfPresent = 'fail' | 'keep' | 'replace';

export interface Creation {
  readonly name: TableName;
  readonly ifPresent: IfPresent;
  readonly columnNames: readonly string[] | undefined;
  readonly partitionBy: readonly string[];
  readonly query: Query;
}

export type SchemaPlace = { readonly path: string } | { readonly table: TableName };

export type Statement =
  | Query
  | { readonly kind: 'explain'; readonly query: Query; readonly isLogical: boolean; readonly hasAttributes: boolean }
  | { readonly kind: 'use' | 'describe'; readonly name: TableName }
  /** Without a value it resets the option, and without a name all of them. */
  | { readonly kind: 'set'; readonly isSystem: boolean; readonly option?: string; readonly value?: Literal }
  | ({ readonly kind: 'create table' | 'create view' } & Creation)
  | { readonly kind: 'drop table' | 'drop view'; readonly name: TableName; readonly mayLack: boolean }
  | { readonly kind: 'create schema'; readonly place: SchemaPlace; readonly schema: Schema; readonly replaces: boolean }
  | { readonly kind: 'drop schema'; readonly table: TableName; readonly mayLack: boolean }
  | { readonly kind: 'describe schema'; readonly table: TableName }
  | { readonly kind: 'show files' | 'show tables'; readonly name: TableName | undefined; readonly like?: string }
  | { readonly kind: 'show schemas'; readonly like?: string };

const REFUSED = /^(INSERT|UPDATE|DELETE|MERGE|ANALYZE|REFRESH)$/;

class StatementParser extends QueryParser {
  statement(): Statement {
    if (this.seesQuery() || this.sees('(')) return this.query();
    if (REFUSED.test(this.keyword()))
      throw unsupported(`${this.keyword()} is not supported`, 'SQL writes only by CREATE TABLE ... AS');
    if (this.sees('SET') || this.sees('RESET')) return this.setting(false);
    switch (this.expect('SELECT', 'USE', 'ALTER', 'CREATE', 'DROP', 'EXPLAIN', 'SHOW', 'DESCRIBE', 'DESC')) {
      case 'USE':
        return { kind: 'use', name: this.tableName() };
      case 'ALTER':
        return this.setting(this.expect('SESSION', 'SYSTEM') === 'SYSTEM');
      case 'CREATE':
        return this.creation();
      case 'DROP':
        return this.removal();
      case 'EXPLAIN':
        return this.explanation();
      case 'SHOW':
        return this.listing();
      default:
        if (this.take('SCHEMA FOR TABLE')) return { kind: 'describe schema', table: this.tableName() };
        this.take('TABLE');
        return { kind: 'describe', name: this.tableName() };
    }
  }

  private setting(isSystem: boolean): Statement {
    if (this.take('RESET ALL')) return { kind: 'set', isSystem };
    const isReset = this.expect('SET', 'RESET') === 'RESET';
    const option = this.dottedName().join('.');
    if (isReset) return { kind: 'set', isSystem, option };
    this.expect('=');
    const value = this.term();
    if (value.kind !== 'literal') throw this.unexpected('a literal before this', "put text in 'single quotes'");
    return { kind: 'set', isSystem, option, value };
  }

  private creation(): Statement {
    const replaces = this.take('OR REPLACE');
    if (this.sees('TEMPORARY'))
      throw unsupported('temporary tables are not supported', 'use WITH, or a table in dfs.tmp');
    const what = replaces ? this.expect('VIEW', 'SCHEMA') : this.expect('TABLE', 'VIEW', 'SCHEMA');
    if (what === 'SCHEMA') return this.schemaCreation(replaces);
    const ifPresent = replaces ? 'replace' : this.take('IF NOT EXISTS') ? 'keep' : 'fail';
    const [name, columnNames] = [this.tableName(), this.columnNames()];
    const isPartitioned = what === 'TABLE' && this.take('PARTITION BY');
    const partitionBy = isPartitioned ? this.inBrackets(() => this.list(() => this.name())) : [];
    this.expect('AS');
    const kind = what === 'TABLE' ? 'create table' : 'create view';
    return { kind, name, ifPresent, columnNames, partitionBy, query: this.query() };
  }

  private schemaCreation(replaces: boolean): Statement {
    const columns = readColumns(this);
    const place: SchemaPlace =
      this.expect('PATH', 'FOR TABLE') === 'PATH'
        ? { path: this.expectKind('string', 'a quoted path') }
        : { table: this.tableName() };
    const properties: Properties = readProperties(this);
    return { kind: 'create schema', place, schema: { columns, properties }, replaces };
  }

  private removal(): Statement {
    const what = this.expect('TABLE', 'VIEW', 'SCHEMA');
    const mayLack = this.take('IF EXISTS');
    if (what !== 'SCHEMA')
      return { kind: what === 'TABLE' ? 'drop table' : 'drop view', name: this.tableName(), mayLack };
    this.expect('FOR TABLE');
    return { kind: 'drop schema', table: this.tableName(), mayLack };
  }

  private explanation(): Statement {
    this.expect('PLAN');
    const detail = this.takeAny('INCLUDING ALL ATTRIBUTES', 'INCLUDING ATTRIBUTES', 'EXCLUDING ATTRIBUTES');
    const isLogical = this.takeAny('WITHOUT IMPLEMENTATION', 'WITH IMPLEMENTATION') === 'WITHOUT IMPLEMENTATION';
    this.expect('FOR');
    return { kind: 'explain', isLogical, hasAttributes: detail === 'INCLUDING ALL ATTRIBUTES', query: this.query() };
  }

  private listing(): Statement {
    const what = this.expect('FILES', 'TABLES', 'SCHEMAS', 'DATABASES');
    const name = (what === 'FILES' || what === 'TABLES') && this.takeAny('IN', 'FROM') ? this.tableName() : undefined;
    if (what === 'FILES') return { kind: 'show files', name };
    const like = this.take('LIKE') ? this.expectKind('string', 'a quoted pattern') : '%';
    return what === 'TABLES' ? { kind: 'show tables', name, like } : { kind: 'show schemas', like };
  }
}

export function parseStatement(text: string): Statement {
  const parser = new StatementParser(text);
  const statement = parser.statement();
  parser.take(';');
  parser.expectKind('end', 'the end of the statement');
  return statement;
}
