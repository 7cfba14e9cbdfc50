// A step of a plan, and how it is shown as a command line.
import { quoteForShell } from '../../base/text.ts';
import type { Entry, InlineRecord, Setting } from './manifest.ts';
import type { CommandName, Schema } from './schema.ts';

export type Flags = Readonly<Record<string, string>>;

/** One call of an ordinary command. */
export interface Step {
  readonly action: 'create' | 'change' | 'load' | 'remove';
  readonly command: CommandName;
  readonly flags: Flags;
  /** What the file asks for with it. A removal has none. */
  readonly origin?: Pick<Entry, 'place' | 'settings'>;
  /** For each flag that holds the id of a schedule, its name. Ids differ from one cluster to the next. */
  readonly scheduleNames?: Flags;
  /** It reaches beyond this home, and so cannot be tried out. */
  readonly isRemote?: boolean;
  readonly input?: readonly InlineRecord[] | undefined;
  /** A step that commits together with this one, and a last check once that has taken the lock. */
  readonly guard?: { readonly mark?: Step; stillHolds(): boolean };
}

export type Steps = Generator<Step, void, undefined>;

export function isTrue(text: string): boolean {
  return /^(true|1)$/i.test(text);
}

export function flagsOf(settings: readonly Setting[]): Flags {
  return Object.fromEntries(settings.map(({ key, text }) => [key, text]));
}

export function creation(command: CommandName, origin: Entry, names: Flags, settings: readonly Setting[] = []): Step {
  return { action: 'create', command, flags: { ...names, ...flagsOf(settings) }, origin };
}

/** No step, if there is nothing to set. */
export function change(command: CommandName, { place }: Entry, names: Flags, settings: readonly Setting[]): Step[] {
  const [first] = settings;
  if (!first) return [];
  const origin = { place: settings.length === 1 ? first.place : place, settings };
  return [{ action: 'change', command, flags: { ...names, ...flagsOf(settings) }, origin }];
}

export function removal(command: CommandName, flags: Flags): Step {
  return { action: 'remove', command, flags };
}

/** The step as a line for a shell. `spell` may put an expression of the shell in a value's place. */
export function lineOf(
  { commands }: Schema,
  { command, flags }: Step,
  spell: (key: string) => string | undefined = () => undefined,
): string {
  const { dialect, params } = commands[command];
  const dashes = dialect === 'maprlite' ? '--' : '-';
  const named = Object.entries(flags).flatMap(([key, text]) => {
    const { operand, type } = params[key] ?? {};
    if (operand) return [];
    if (!type?.placeholder) return isTrue(text) ? dashes + key : [];
    // A value such as -json would be taken for a flag.
    const separator = /^--?[a-z][\w.]*(=|$)/i.test(text) && key !== 'dataauditops' ? '=' : ' ';
    return dashes + key + separator + (spell(key) ?? quoteForShell(text));
  });
  const operands = Object.entries(params).flatMap(([key, { operand }]) => (operand ? (flags[key] ?? []) : []));
  const end = operands.some((text) => /^-./.test(text)) ? ['--'] : [];
  return [dialect, command, ...named, ...end, ...operands.map(quoteForShell)].join(' ');
}
