// Highlights the input of the HBase shell.
import type { Colour, Span, Syntax } from '../../../src/core/language.ts';
import { RubyCutter, tokensOf } from '../../../src/query/ruby/cutter.ts';

function colourOf(token: string): Colour | undefined {
  if (/^['"]/.test(token)) return 'green';
  if (/^(\d|(true|false|nil)$)/.test(token)) return 'yellow';
  return token.startsWith('#') ? 'blue' : /^[A-Z][A-Z_]*$/.test(token) ? 'cyan' : undefined;
}

function spansOf(text: string): Span[] {
  const spans: Span[] = [];
  let end = 0;
  for (const { text: token, at } of tokensOf(text)) {
    const colour = colourOf(token);
    if (!colour) continue;
    spans.push({ text: text.slice(end, at) }, { text: token, colour });
    end = at + token.length;
  }
  return [...spans, { text: text.slice(end) }].filter((span) => span.text !== '');
}

export const HBASE_SYNTAX: Syntax = {
  name: 'hbase',
  banner: 'an HBase shell; help lists the commands',
  cutter: () => new RubyCutter(),
  spansOf,
};
