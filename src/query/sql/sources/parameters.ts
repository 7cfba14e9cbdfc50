import { didYouMean } from '../../../base/suggest.ts';
import { quote } from '../../../base/text.ts';
import { notValid } from '../errors.ts';
import type { Parameter } from '../syntax/tree.ts';

type Kind = 'text' | 'character' | 'regex' | 'boolean' | 'whole';
type ValueOf<K> = K extends 'boolean' ? boolean : K extends 'whole' ? number : string;

export type ParameterKinds = Readonly<Record<string, Kind>>;
export type Settings<Kinds extends ParameterKinds> = { readonly [Name in keyof Kinds]?: ValueOf<Kinds[Name]> };

const ESCAPES: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

/** Java's escapes. A backslash before anything else stays, so that `\d` in a regular expression works too. */
function unescaped(text: string): string {
  return text.replace(/\\(?:u([\da-fA-F]{4})|([0-3]?[0-7]{1,2})|([bfnrt"'\\]))/g, (_, hex, octal, char: string) =>
    char ? (ESCAPES[char] ?? char) : String.fromCharCode(Number.parseInt(hex ?? octal, hex ? 16 : 8)),
  );
}

function settingOf({ name, value: { type, text }, span }: Parameter, kind: Kind): string | number | boolean {
  const refuse = (wanted: string, sample: string): Error =>
    notValid(`${name} must be ${wanted}, not ${quote(text)}`, `write ${name} => ${sample}`, span);
  if (kind === 'boolean') {
    if (!/^(true|false)$/i.test(text)) throw refuse('true or false', 'true');
    return text.toLowerCase() === 'true';
  }
  if (kind === 'whole') {
    if (!/^-?\d+$/.test(text)) throw refuse('a whole number', '1');
    return Number(text);
  }
  if (type !== 'string') throw refuse('text', "'...'");
  // In a regular expression \b is a boundary, and the other escapes mean the same as in Java.
  const decoded = kind === 'regex' ? text.replaceAll('\\\\', '\\') : unescaped(text);
  if (kind === 'character' && decoded.length !== 1) throw refuse('one character', "'|'");
  return decoded;
}

export function settingsOf<Kinds extends ParameterKinds>(kinds: Kinds, given: readonly Parameter[]): Settings<Kinds> {
  const entries = given.map((parameter) => {
    const { name, span } = parameter;
    const kind = Object.hasOwn(kinds, name) ? kinds[name] : undefined;
    if (kind) return [name, settingOf(parameter, kind)];
    throw notValid(
      `this type has no parameter ${name}`,
      didYouMean(name, ['type', 'schema', ...Object.keys(kinds)]),
      span,
    );
  });
  return Object.fromEntries(entries);
}
