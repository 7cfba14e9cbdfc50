// Helpers that define a Drill function as a template for DuckDB's SQL.
import { isNumber } from '../engine/types.ts';
import { notValid } from '../errors.ts';
import type { Expression } from '../translate/expression.ts';
import { converted, isTextual } from './conversions.ts';

/** Writes the engine's SQL for a call. It gives undefined if there is no such signature. */
export type Template = (args: readonly Expression[]) => string | undefined;
export type Functions = Readonly<Record<string, Template>>;

const CONVERSIONS: Readonly<Record<string, (value: Expression) => Expression>> = {
  any: (value) => value,
  text: (value) => converted(value, { name: 'VARCHAR' }),
  bytes: (value) => converted(value, { name: 'BLOB' }),
  int: (value) => converted(value, { name: 'INTEGER' }),
  number: (value) => (isTextual(value) ? converted(value, { name: 'DOUBLE' }) : value),
  moment: (value) =>
    isTextual(value) || isNumber(value.type) || value.is('NULL') ? converted(value, { name: 'TIMESTAMP' }) : value,
};

/**
 * A function whose arguments are converted as `signature` says, as in `text int int?`. A `?` marks one that may be
 * left out, and a `*` the last if it may repeat. Without `write`, it is the engine's function of that name.
 */
export function taking(signature: string, write: string | ((...args: Expression[]) => string | undefined)): Template {
  return (args) => {
    const params = signature.split(' ').filter(Boolean);
    const required = params.filter((param) => !param.endsWith('?')).length;
    if (args.length < required || (args.length > params.length && !signature.endsWith('*'))) return undefined;
    const given = args.map(
      (arg, at) => CONVERSIONS[(params[at] ?? params.at(-1) ?? '').replace(/\W/, '')]?.(arg) ?? arg,
    );
    return typeof write === 'string' ? `${write}(${given.join(', ')})` : write(...given);
  };
}

/** Functions that the engine has under the same name. */
export function asInEngine(signature: string, names: string): Functions {
  return Object.fromEntries(names.split(' ').map((name) => [name, taking(signature, name)]));
}

export function literalText({ facts }: Expression, what: string): string {
  if (facts.text !== undefined) return facts.text;
  throw notValid(`${what} must be a literal`, "write it in 'single quotes'");
}
