// Highlights the input of the SQL shells.
import type { Colour, Span, Syntax } from '../../src/core/language.ts';
import { SqlCutter } from '../../src/query/sql/syntax/cutter.ts';
import { RESERVED, type Token, tokensOf } from '../../src/query/sql/syntax/tokens.ts';

export const KEYWORDS: ReadonlySet<string> = new Set([
  ...RESERVED,
  ...`ALTER ASC CREATE DESC DESCRIBE DROP EXPLAIN FILES IF INTERVAL NULLS PARTITION PLAN REPLACE RESET SCHEMA SCHEMAS
  SESSION SET SHOW SYSTEM TABLES UNNEST USE VIEW`.split(/\s+/),
]);

function colourOf({ kind, text }: Token): Colour | undefined {
  if (kind === 'word') return KEYWORDS.has(text.toUpperCase()) ? 'cyan' : undefined;
  const mark = kind === 'unclosed' ? text : '';
  if (kind === 'string' || mark === "'") return 'green';
  if (kind === 'backticked' || mark === '`') return 'magenta';
  return kind === 'number' ? 'yellow' : mark === '/*' ? 'blue' : undefined;
}

function spansOf(text: string): Span[] {
  const spans: Span[] = [];
  let end = 0;
  // Only spaces and comments lie between tokens.
  const gapTo = (start: number): Span => {
    const gap = text.slice(end, start);
    return { text: gap, colour: gap.trim() ? 'blue' : undefined };
  };
  for (const token of tokensOf(text)) {
    spans.push(gapTo(token.start), { text: text.slice(token.start, token.end), colour: colourOf(token) });
    end = token.end;
  }
  return [...spans, gapTo(text.length)].filter((span) => span.text !== '');
}

export const SQL_SYNTAX: Syntax = {
  name: 'sql',
  banner: "SQL in Drill's dialect; a statement ends with ; and !help lists the commands",
  cutter: () => new SqlCutter(),
  spansOf,
};

export const SQLLINE_SYNTAX: Syntax = { ...SQL_SYNTAX, name: 'sqlline' };
