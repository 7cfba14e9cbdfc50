// Parses the flags and operands of a command line. commander does the parsing, after `normalize` has rewritten the
// vendor's spellings: one dash, any case, aliases, booleans that stand alone, and values that start with a dash.
import { CommanderError } from 'commander';
import { invalid, type MaprError } from '../../base/errors.ts';
import { mayHoldSecret } from '../../base/secrets.ts';
import { quote } from '../../base/text.ts';
import type { Command, Param } from '../../core/command.ts';
import { findFlag, flagsOf, operandsOf, spellFlag, unknownFlag } from '../../core/flags.ts';
import { createParser } from '../../core/lookup.ts';
import { blame, type Word } from '../../core/words.ts';

/** The words given for each parameter. */
export type Assignment = Map<string, Word[]>;

const looksLikeFlag = ({ text, isQuoted }: Word): boolean => !isQuoted && /^--?[a-z]/i.test(text);
const endsFlags = ({ text, isQuoted }: Word): boolean => text === '--' && !isQuoted;

/** maprcli also takes flags such as -json before the command's words. They move to the end, or to just before `--`. */
export function withLeadingFlagsLast(words: readonly Word[]): readonly Word[] {
  const leading = /^--?(?:(cluster|profile)|(json|yaml|noheader|long|profile=.*))$/i;
  const [, withValue, alone] = leading.exec(words[0]?.text ?? '') ?? [];
  if (!withValue && !alone) return words;
  const count = withValue ? 2 : 1;
  const rest = withLeadingFlagsLast(words.slice(count));
  const end = rest.findIndex(endsFlags);
  return rest.toSpliced(end < 0 ? rest.length : end, 0, ...words.slice(0, count));
}

/** The output format is read before the line is parsed, so that a usage error is reported in that format too. */
export function formatIn(words: readonly Word[]): string | undefined {
  const first = words.find((word) => endsFlags(word) || (!word.isQuoted && /^--?(json|yaml)$/i.test(word.text)));
  return first?.text.replace(/^--?/, '').toLowerCase() || undefined;
}

/** Hadoop's jobs take `-D name=value` for `-Dname=value`. */
function withPropertiesJoined(words: readonly Word[]): Word[] {
  return words.flatMap((word, at) => {
    if (words[at - 1]?.text === '-D') return { text: `-D${word.text}` };
    return word.text === '-D' && at + 1 < words.length ? [] : word;
  });
}

/**
 * Rewrites each word as commander expects it: `-Name -x` becomes `--name 1:-x`. The index before a value hides its
 * dash, and leads back to its word. The result ends at the first misused flag, so that commander reports that one.
 */
function normalize(command: Command, words: readonly Word[]): { argv: string[]; flags: Map<string, Param> } {
  const operandTypes = operandsOf(command).map(([, { type }]) => type);
  const argv: string[] = [];
  const flags = new Map<string, Param>();
  let [needsValue, hasOperand, isPastFlags] = [false, false, false];
  for (const [at, word] of words.entries()) {
    const isFlag = !isPastFlags && looksLikeFlag(word);
    const flag = isFlag ? findFlag(command, word.text) : undefined;
    if (needsValue && flag) break;
    if (!needsValue && !isPastFlags && endsFlags(word)) {
      argv.push('--');
      isPastFlags = true;
    } else if (needsValue || !isFlag || (!flag && operandTypes.some((type) => type.dashed?.(word.text, !hasOperand)))) {
      argv.push(`${at}:${word.text}`);
      hasOperand ||= !needsValue;
      needsValue = false;
    } else {
      const attached = /=(.*)/s.exec(word.text)?.[1];
      if (flag?.[0] === 'help') return { argv, flags: new Map([flag]) };
      if (!flag || (attached !== undefined && !flag[1].type.placeholder)) return { argv: [...argv, word.text], flags };
      const [name, { type, many }] = flag;
      if (flags.has(name) && type.placeholder && !many)
        throw blame(invalid(`${spellFlag(command, name)} is given twice`, 'give it once'), word);
      flags.set(...flag);
      const next = words[at + 1];
      // In a command without operands, any word after a boolean was meant as its value.
      const hasValue = next && (/^(true|false|1|0)$/i.test(next.text) || !(operandTypes[0] || looksLikeFlag(next)));
      const standsAlone = type.isBoolean && !hasValue;
      argv.push(attached !== undefined ? `--${name}=${at}:${attached}` : `--${name}${standsAlone ? '=true' : ''}`);
      needsValue = attached === undefined && !standsAlone && type.placeholder !== undefined;
    }
  }
  return { argv, flags };
}

/** Turns a value from `normalize` back into a word that knows its place in the line. */
function wordOf(value: string, words: readonly Word[]): Word {
  const word = words[Number.parseInt(value, 10)];
  const text = value.slice(value.indexOf(':') + 1);
  return word?.start === undefined
    ? { ...word, text }
    : { ...word, text, start: word.start + word.text.length - text.length };
}

function misusedFlag(command: Command, word: Word): MaprError {
  const [name, declared] = findFlag(command, word.text) ?? [];
  if (!name) return unknownFlag(command, word);
  const [label, placeholder] = [spellFlag(command, name), declared?.type.placeholder];
  if (!placeholder) return blame(invalid(`${label} takes no value`, 'give it alone'), word);
  return blame(invalid(`${label} needs a value`, `write ${label} <${placeholder}>`), word);
}

function unexpectedWord(command: Command, word: Word, given: readonly string[]): MaprError {
  const [lacking] = flagsOf(command).find(([name, { required }]) => required && !given.includes(name)) ?? [];
  const hint = lacking
    ? `${spellFlag(command, lacking)} is required; put each flag before its value`
    : 'put a value that holds spaces in single quotes, and its flag before it';
  // The word may be the rest of a secret that the system's shell has split.
  const isSecret = mayHoldSecret(word.text) || given.some((name) => command.params[name]?.secret);
  return blame(invalid(isSecret ? 'unexpected word' : `unexpected word ${quote(word.text)}`, hint), word);
}

/** Parses the words after a command's name. `invoke` then converts the values, and checks what is required. */
export function assignWords(command: Command, typed: readonly Word[]): Assignment {
  const words = command.dialect === 'hbase' ? withPropertiesJoined(typed) : typed;
  const { argv, flags } = normalize(command, words);
  if (flags.has('help')) return new Map([['help', []]]);
  const assignment: Assignment = new Map();
  const assignTo =
    (name: string) =>
    (value = 'true'): void => {
      const given = assignment.get(name) ?? [];
      given.push(wordOf(value, words));
      assignment.set(name, given);
    };
  // Only the flags in the line become options, since a command can have a hundred and start-up time counts.
  const parser = createParser();
  for (const [name, { type, many }] of flags)
    parser.option(`--${name}${type.placeholder ? ` <value${many ? '...' : ''}>` : ''}`, '', assignTo(name));
  const operands = operandsOf(command).filter(([name]) => !flags.has(name));
  for (const [name, { many }] of operands) parser.argument(`[${name}${many ? '...' : ''}]`, '', assignTo(name));
  try {
    parser.parse(argv, { from: 'user' });
    return assignment;
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.code !== 'commander.excessArguments') throw misusedFlag(command, words[argv.length - 1] as Word);
    const given = [...flags, ...operands].map(([name]) => name);
    throw unexpectedWord(command, wordOf(parser.args[operands.length] as string, words), given);
  }
}
