import { compareText, quote } from '../../../base/text.ts';
import { sqlString } from '../../../formats/duckdb-quoting.ts';
import { fitsWhole } from '../../../ojai/numbers.ts';
import { isDataName } from '../../../services/transfer/sources.ts';
import { isDirectory } from '../../../storage/files/namespace.ts';
import { type SqlType, scalarType } from '../engine/types.ts';
import { notValid, type Span } from '../errors.ts';
import { literalText } from '../functions/define.ts';
import type { Call, Literal } from '../syntax/tree.ts';
import { placeOf } from '../workspaces.ts';
import type { Context } from './context.ts';
import { Expression, NULL, textLiteral } from './expression.ts';

function constant(sql: string, type: SqlType): Expression {
  return new Expression(sql, type, { isConstant: true, isRequired: true });
}

function cast(text: string, type: SqlType): Expression {
  return constant(`CAST(${sqlString(text)} AS ${type.sql})`, type);
}

function numberLiteral(text: string): Expression {
  const [, whole = '', point, fraction = ''] = /^-?0*(\d*)(\.?)(\d*)$/.exec(text) ?? [];
  const digits = Math.max(1, whole.length + fraction.length);
  if (point === undefined || digits > 38) return cast(text, scalarType('DOUBLE'));
  if (point || !fitsWhole('long', BigInt(text)))
    return cast(text, { name: 'DECIMAL', sql: `DECIMAL(${digits},${fraction.length})`, scale: fraction.length });
  const type = scalarType(fitsWhole('int', BigInt(text)) ? 'INTEGER' : 'BIGINT');
  return text.startsWith('-') ? cast(text, type) : constant(String(BigInt(text)), type);
}

export function literalOf({ type, text }: Literal, span: Span): Expression {
  if (type === 'null') return NULL;
  if (type === 'string') return textLiteral(text);
  if (type === 'number') return numberLiteral(text);
  if (type !== 'binary') return cast(text, scalarType(type.toUpperCase()));
  if (!/^([\da-f]{2})*$/i.test(text)) throw notValid(`${quote(text)} is not hex`, "write bytes as X'00FF'", span);
  return constant(`unhex('${text}')`, scalarType('BLOB'));
}

function outermostDirectory({ name, span }: Call, args: readonly Expression[], context: Context): Expression {
  const { namespace } = context.environment.cluster;
  const { path } = placeOf({ names: args.map((arg) => literalText(arg, 'each argument')), span }, context.workspace);
  const fold = (text: string): string => (name.startsWith('I') ? text.toLowerCase() : text);
  const names = namespace
    .list(namespace.requireDirectory(path))
    .filter((node) => isDirectory(namespace.resolve(node)) && isDataName(node.name))
    .map((node) => node.name)
    .sort((a, b) => compareText(fold(a), fold(b)));
  const found = names.at(name.includes('MAX') ? -1 : 0);
  if (found === undefined) throw notValid(`${path} has no subdirectories`, 'name the directory above them', span);
  return textLiteral(found);
}

/** The value of a function that the session or the fabric decides, if the call is to one. */
export function sessionValue(call: Call, args: readonly Expression[], context: Context): Expression | undefined {
  const { name } = call;
  if (/^I?(MAX|MIN)DIR$/.test(name) && args.length === 2) return outermostDirectory(call, args, context);
  if (args.length > 0) return undefined;
  const { startedAt, userName } = context.environment;
  if (/^((CURRENT|SESSION|SYSTEM)_)?USER$/.test(name)) return textLiteral(userName);
  if (name === 'CURRENT_SCHEMA') return textLiteral(context.workspace?.name ?? '');
  const now = new Date(startedAt).toISOString().slice(0, -1);
  if (/^(NOW|CURRENT_TIMESTAMP|LOCALTIMESTAMP)$/.test(name)) return cast(now, scalarType('TIMESTAMP'));
  if (/^(CURRENT_TIME|LOCALTIME)$/.test(name)) return cast(now.slice(11), scalarType('TIME'));
  if (name === 'CURRENT_DATE') return cast(now.slice(0, 10), scalarType('DATE'));
  return name === 'UNIX_TIMESTAMP' ? cast(String(Math.floor(startedAt / 1000)), scalarType('BIGINT')) : undefined;
}
