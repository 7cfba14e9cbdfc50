import { types } from 'node:util';
import { Errno, MaprError } from '../../base/errors.ts';
import type { Param } from '../../core/command.ts';
import { type AdminCommand, adminCommands } from './admin-commands.ts';
import type { Admin, AdminRows } from './api/admin.ts';
import type { CallCommand } from './backend.ts';
import { checkOptions, mistyped, resolving } from './errors.ts';
import { hasFields } from './values.ts';

/** Each word that would be typed for the value. */
function typedForms(name: string, param: Param | undefined, value: unknown): string[] {
  if (value === undefined) return [];
  if (['string', 'number', 'bigint', 'boolean'].includes(typeof value)) return [String(value)];
  if (types.isDate(value) && !Number.isNaN(value.getTime())) return [value.toISOString()];
  const placeholder = param?.type.placeholder ?? '';
  if (placeholder === 'json' && hasFields(value)) return [JSON.stringify(value)];
  if (Array.isArray(value) && (param?.many || placeholder.endsWith(',...'))) {
    const words = value.flatMap((each) => typedForms(name, undefined, each));
    if (param?.many) return words;
    if (words.some((word) => word.includes(','))) throw mistyped(name, 'a list whose items hold no comma', value);
    return [words.join(',')];
  }
  throw mistyped(name, 'a string, a number or a boolean', value);
}

export function adminOf(call: CallCommand, warn: (text: string) => void): Admin {
  async function run({ command, params }: AdminCommand, args: Readonly<Record<string, unknown>>): Promise<AdminRows> {
    const given = Object.entries(checkOptions(args, Object.keys(params))).flatMap(([name, value]) =>
      typedForms(name, params[name], value).map((text) => [name, text] as const),
    );
    const { rows, messages, errors, warnings, hasFailed } = await call(command, given);
    for (const warning of warnings) warn(warning);
    if (!hasFailed) return Object.defineProperty([...rows], 'messages', { value: messages }) as AdminRows;
    const [first] = errors;
    const causes = first
      ? errors.map(({ description }) => description)
      : [...messages, ...rows.slice(0, 10).map((row) => JSON.stringify(row))];
    throw new MaprError(first?.id ?? Errno.notPermitted, causes.join('\n') || `${command.words.join(' ')} failed`, {
      hint: first ? first.details.hint : 'run it on the command line for the whole report',
    });
  }

  const admin = {};
  // A command can be a group as well, so it has to be in place before those below it.
  for (const each of adminCommands().sort((a, b) => a.names.length - b.names.length)) {
    each.names.reduce((group: object, name, at): object => {
      const isLast = at === each.names.length - 1;
      if (!Object.hasOwn(group, name)) {
        const value = isLast ? (args = {}) => resolving(() => run(each, args)) : {};
        Object.defineProperty(group, name, { value, enumerable: true });
      }
      return Reflect.get(group, name);
    }, admin);
  }
  return admin;
}
