import { Command as Commander, CommanderError, Option } from 'commander';
import { invalid, MaprError } from '../../base/errors.ts';
import type { Command, Param, ParseContext } from '../../core/command.ts';
import { type FrontEndArgs, frontEndFlagsOf, spellFlag } from './flags.ts';
import { assignWords } from './grammar.ts';
import { blame, type Word } from './words.ts';

export interface Parsed {
  readonly args: Readonly<Record<string, unknown>>;
  readonly frontEnd: FrontEndArgs;
}

/** How messages and help name a parameter. */
function labelOf(command: Command, name: string, { operand }: Param): string {
  return operand ? `<${name}>` : spellFlag(command, name);
}

/** Converts a command's words to its arguments. commander applies the declared defaults, requirements and conflicts. */
export function parseArguments(command: Command, words: readonly Word[], context: ParseContext): Parsed {
  const assignment = assignWords(command, words);
  if (assignment.has('help')) return { args: {}, frontEnd: { help: true } };

  const commander = new Commander()
    .exitOverride()
    .helpOption(false)
    .configureOutput({ outputError: () => {} });
  const frontEndFlags = frontEndFlagsOf(command);
  const params = Object.entries({ ...command.params, ...frontEndFlags });
  const argv: string[] = [];
  const names = new Map<string, string>();
  for (const [name, declared] of params) {
    const { type, many, required, conflicts = [] } = declared;
    const given = assignment.get(name) ?? [];
    if (given.length === 0 && !required && declared.default === undefined) continue;
    const label = labelOf(command, name, declared);
    const convert = (word: Word): unknown => {
      try {
        return type.parse(word.text, context);
      } catch (error) {
        throw error instanceof MaprError ? blame(error, word, label) : error;
      }
    };
    // Each value is passed as the number of its word, so that a fault can be traced back to the word.
    const option = new Option(`--${name} <word>`).makeOptionMandatory(required === true).conflicts([...conflicts]);
    option.argParser((at: string, earlier: unknown): unknown => {
      const value = convert(given[Number(at)] ?? { text: '' });
      return { value: many ? [...(at === '0' ? [] : (earlier as { value: unknown[] }).value), value] : value };
    });
    if (declared.default !== undefined) {
      const value = convert({ text: declared.default });
      option.default({ value: many ? [value] : value });
    }
    commander.addOption(option);
    option.flags = label;
    names.set(option.attributeName(), name);
    for (const at of given.keys()) argv.push(`--${name}=${at}`);
  }

  try {
    commander.parse(argv, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    const message = error.message
      .replace(/^error: |option |'/g, '')
      .replace(/^required (.*) not specified$/, '$1 is required');
    throw invalid(message, `${spellFlag(command, 'help')} explains ${command.words.join(' ')}`);
  }
  const values = Object.entries(commander.opts<Record<string, { value: unknown }>>());
  const entries = values.map(([attribute, { value }]) => [names.get(attribute) ?? attribute, value] as const);
  return {
    args: Object.fromEntries(entries.filter(([name]) => !(name in frontEndFlags))),
    frontEnd: Object.fromEntries(entries.filter(([name]) => name in frontEndFlags)),
  };
}
