// Syntax highlighting for JSON and for command lines.
import type { ChalkInstance } from 'chalk';
import type { Colour, Span } from '../../../core/language.ts';

const STRING = /"(?:[^"\\\n]|\\.)*"?/y;
const TOKEN_START = /"|(?<![\w./-])(?:-?\d[\d.eE+-]*(?![\w/])|(?:true|false|null)\b)|(?<=\s)--?[a-zA-Z][\w.-]*/g;
/** Longer strings are not searched for their end: the pattern's stack grows with the text. */
const MAX_HIGHLIGHTED = 1 << 20;

/** Cuts JSON, or a command line that holds some, into coloured spans. It need not be whole or valid. */
export function spansOf(text: string): Span[] {
  if (text.length > MAX_HIGHLIGHTED) return [{ text }];
  const spans: Span[] = [];
  let at = 0;
  for (;;) {
    TOKEN_START.lastIndex = at;
    const found = TOKEN_START.exec(text);
    if (!found) break;
    STRING.lastIndex = found.index;
    const token = STRING.exec(text)?.[0] ?? found[0];
    spans.push({ text: text.slice(at, found.index) });
    at = found.index + token.length;
    spans.push({ text: token, colour: colourOf(token, /^ ?:/.test(text.slice(at, at + 2))) });
  }
  return [...spans, { text: text.slice(at) }].filter((span) => span.text !== '');
}

export function highlight(text: string, chalk: ChalkInstance, cut = spansOf): string {
  return cut(text)
    .map((span) => (span.colour ? chalk[span.colour](span.text) : span.text))
    .join('');
}

function colourOf(token: string, isKey: boolean): Colour {
  if (token.startsWith('"')) return !isKey ? 'green' : token.startsWith('"$') ? 'magenta' : 'cyan';
  return /^--?[a-zA-Z]/.test(token) ? 'blue' : 'yellow';
}
