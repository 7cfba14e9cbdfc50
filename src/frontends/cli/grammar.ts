import { invalid } from '../../base/errors.ts';
import { mayHoldSecret } from '../../base/secrets.ts';
import { quote } from '../../base/text.ts';
import type { Command, Param } from '../../core/command.ts';
import { findFlag, flagsOf, operandsOf, spellFlag, unknownFlag } from '../../core/flags.ts';
import type { DashedType } from '../../core/param-types.ts';
import { blame, type Word } from '../../core/words.ts';

// The vendor's grammars, which commander lacks: long flags behind one dash and in any case, values that start
// with a dash, booleans that may stand alone, and lists of bare words.

/** The words given for each parameter. */
export type Assignment = Map<string, Word[]>;

function looksLikeFlag({ text, isQuoted }: Word): boolean {
  return !isQuoted && /^--?[a-z]/i.test(text);
}

function isDashedOperand(command: Command, { text }: Word): boolean {
  return operandsOf(command).some(([, { type }]) => (type as Partial<DashedType<unknown>>).dashed?.test(text));
}

/** Takes a flag's values off the front of `rest`. */
function takeValues(command: Command, word: Word, [name, { type, many }]: [string, Param], rest: Word[]): Word[] {
  const equals = word.text.indexOf('=');
  const label = spellFlag(command, name);
  if (equals >= 0) {
    if (!type.placeholder) throw blame(invalid(`${label} takes no value`, 'give it alone'), word);
    const attached = {
      ...word,
      text: word.text.slice(equals + 1),
      start: word.start === undefined ? undefined : word.start + equals + 1,
    };
    return [attached];
  }
  if (!type.placeholder) return [{ text: 'true' }];
  const [next] = rest;
  if (type.isBoolean) {
    // Where no bare word can follow, whatever does follow was meant as the value.
    const isValue =
      next && (/^(true|false|1|0)$/i.test(next.text) || (operandsOf(command).length === 0 && !looksLikeFlag(next)));
    return isValue ? rest.splice(0, 1) : [{ text: 'true' }];
  }
  if (!next || (looksLikeFlag(next) && findFlag(command, next.text))) {
    throw blame(invalid(`${label} needs a value`, `write ${label} <${type.placeholder}>`), word);
  }
  const end = many ? rest.findIndex((later, at) => at > 0 && looksLikeFlag(later)) : 1;
  return rest.splice(0, end < 0 ? rest.length : end);
}

function assignOperands(command: Command, bare: Word[], assignment: Assignment): void {
  for (const [name, { many }] of operandsOf(command)) {
    if (!assignment.has(name) && bare.length > 0) assignment.set(name, bare.splice(0, many ? bare.length : 1));
  }
  const [extra] = bare;
  if (!extra) return;
  const [lacking] = flagsOf(command).find(([name, { required }]) => required && !assignment.has(name)) ?? [];
  const hint = lacking
    ? `${spellFlag(command, lacking)} is required; put each flag before its value`
    : 'put a value that holds spaces in single quotes, and its flag before it';
  // It may be the rest of a secret that the system's shell has split.
  const isSecret = mayHoldSecret(extra.text) || [...assignment.keys()].some((name) => command.params[name]?.secret);
  throw blame(invalid(isSecret ? 'unexpected word' : `unexpected word ${quote(extra.text)}`, hint), extra);
}

/** Hadoop's jobs take `-D name=value` for `-Dname=value`. */
function withPropertiesJoined(words: readonly Word[]): Word[] {
  return words.flatMap((word, at) => {
    if (words[at - 1]?.text === '-D') return { text: `-D${word.text}` };
    return word.text === '-D' && at + 1 < words.length ? [] : word;
  });
}

export function assignWords(command: Command, words: readonly Word[]): Assignment {
  const assignment: Assignment = new Map();
  const bare: Word[] = [];
  const rest = command.dialect === 'hbase' ? withPropertiesJoined(words) : [...words];
  // The words of a command can start with a dash, as in `help fs -ls`.
  const namesCommands = operandsOf(command).some(([, { type }]) => type.completes === 'command');
  for (let word = rest.shift(); word; word = rest.shift()) {
    if (word.text === '--' && !word.isQuoted) bare.push(...rest.splice(0));
    else if (!looksLikeFlag(word) || (namesCommands && !findFlag(command, word.text))) bare.push(word);
    else if (bare.length === 0 && isDashedOperand(command, word)) bare.push(word);
    else {
      const flag = findFlag(command, word.text);
      if (!flag) throw unknownFlag(command, word);
      const [name, { type, many }] = flag;
      if (name === 'help') return new Map([[name, [word]]]);
      if (assignment.has(name) && type.placeholder && !many) {
        throw blame(invalid(`${spellFlag(command, name)} is given twice`, 'give it once'), word);
      }
      assignment.set(name, [...(assignment.get(name) ?? []), ...takeValues(command, word, flag, rest)]);
    }
  }
  assignOperands(command, bare, assignment);
  return assignment;
}
