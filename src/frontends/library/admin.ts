import { Errno, MaprError } from '../../base/errors.ts';
import type { Answer } from '../../core/answer.ts';
import type { Arguments } from '../../core/arguments.ts';
import type { Command } from '../../core/command.ts';
import { type AdminCommand, adminCommands } from './admin-commands.ts';
import type { Admin, AdminRows } from './api/admin.ts';
import { checkOptions, resolving } from './errors.ts';

export function adminOf(
  call: (command: Command, given: Arguments) => Promise<Answer>,
  warn: (text: string) => void,
): Admin {
  async function run({ command, params }: AdminCommand, args: Arguments): Promise<AdminRows> {
    const { rows, messages, errors, warnings, hasFailed } = await call(
      command,
      checkOptions(args, Object.keys(params)),
    );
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
