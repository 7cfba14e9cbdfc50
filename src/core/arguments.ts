// Checks a caller's arguments against the declared parameters, and converts each by its type.

import { types } from 'node:util';
import { invalid, MaprError } from '../base/errors.ts';
import { mistyped } from '../base/mistyped.ts';
import type { Command, Param, Params, ParseContext } from './command.ts';
import type { Host } from './context.ts';
import { spellFlag } from './flags.ts';
import { blame } from './words.ts';

/** A string is read as it would be typed. An object is for a parameter that takes JSON, and an array for a list. */
export type Argument = string | number | bigint | boolean | Date | object | undefined;

/** Arguments are keyed by the names of their parameters. */
export type Arguments = Readonly<Record<string, Argument>>;

/** The audit log and a remote cluster get each parameter's values as text. */
export type ArgumentTexts = ReadonlyMap<string, readonly string[]>;

function textsOfValue(name: string, { type, many }: Param, value: unknown, isItem = false): string[] {
  if (value === undefined) return [];
  if (['string', 'number', 'bigint', 'boolean'].includes(typeof value)) return [String(value)];
  if (types.isDate(value) && !Number.isNaN(value.getTime())) return [value.toISOString()];
  if (isItem) throw mistyped(name, 'a string, a number or a boolean', value);
  if (type.isJson && Object.prototype.toString.call(value) === '[object Object]') return [JSON.stringify(value)];
  if (!Array.isArray(value) || !(many || type.isList)) throw mistyped(name, 'a string, a number or a boolean', value);
  const items = value.flatMap((item) => textsOfValue(name, { type, help: '' }, item, true));
  if (many) return items;
  if (items.some((item) => item.includes(','))) throw mistyped(name, 'a list whose items hold no comma', value);
  return [items.join(',')];
}

/** A flag that takes no value is either set or left out. */
function textsOfFlag(name: string, [text]: readonly string[]): string[] {
  if (text === undefined || /^(false|0)$/i.test(text)) return [];
  if (/^(|true|1)$/i.test(text)) return ['true'];
  throw invalid(`${name} takes only true or false`, `write ${name}=true`);
}

/** The texts keep the order in which the arguments were given. */
export function textsOf(params: Params, given: Arguments): ArgumentTexts {
  const texts = new Map<string, readonly string[]>();
  for (const [name, value] of Object.entries(given)) {
    const declared = Object.hasOwn(params, name) ? params[name] : undefined;
    if (!declared) throw invalid(`unknown parameter ${JSON.stringify(name)}`, 'check its spelling');
    const all = textsOfValue(name, declared, value);
    const kept = declared.type.placeholder ? all : textsOfFlag(name, all);
    if (kept.length > 0) texts.set(name, kept);
  }
  return texts;
}

/** Parses the texts, fills in the defaults, and refuses arguments that are missing or in conflict. */
export function parseTexts(
  command: Command,
  params: Params,
  texts: ArgumentTexts,
  context: ParseContext,
  wordsOf?: Host['wordsOf'],
): Record<string, unknown> {
  const labelOf = (name: string): string => (params[name]?.operand ? `<${name}>` : spellFlag(command, name));
  const misused = (message: string): Error =>
    invalid(message, `${spellFlag(command, 'help')} explains ${command.words.join(' ')}`);
  const args: Record<string, unknown> = {};
  for (const [name, { type, many, default: usual }] of Object.entries(params)) {
    const values = (texts.get(name) ?? (usual === undefined ? [] : [usual])).map((text, at) => {
      try {
        return type.parse(text, context);
      } catch (error) {
        throw error instanceof MaprError ? blame(error, wordsOf?.(name)?.[at] ?? { text }, labelOf(name)) : error;
      }
    });
    if (values.length > 0) args[name] = many ? values : values[0];
  }
  for (const [name, { required }] of Object.entries(params)) {
    if (required && !(name in args)) throw misused(`${labelOf(name)} is required`);
  }
  for (const [name, { conflicts }] of Object.entries(params)) {
    const other = texts.has(name) ? conflicts?.find((each) => texts.has(each)) : undefined;
    if (other) throw misused(`${labelOf(name)} cannot be used with ${labelOf(other)}`);
  }
  return args;
}
