import { countCharacters, type Position } from '../../src/base/text.ts';
import type { Colour, SourceStatement, Span, StatementCutter, Syntax } from '../../src/core/language.ts';
import { RESERVED, type Token, tokensOf } from '../../src/query/sql/syntax/tokens.ts';

export const KEYWORDS: ReadonlySet<string> = new Set([
  ...RESERVED,
  ...`ALTER ASC CREATE DESC DESCRIBE DROP EXPLAIN FILES IF INTERVAL NULLS PARTITION PLAN REPLACE RESET SCHEMA SCHEMAS
  SESSION SET SHOW SYSTEM TABLES UNNEST USE VIEW`.split(/\s+/),
]);

/** A statement ends with its `;`, and a `!` command with its line. */
class SqlCutter implements StatementCutter {
  private lines: string[] = [];
  private start: Position | undefined;
  /** The mark of a quote or a comment that an earlier line has left open. */
  private openMark = '';
  /** Where a comment between statements began, while it is open. */
  private comment: Position | undefined;

  addLine(line: string, lineNumber: number): SourceStatement[] {
    const ended: SourceStatement[] = [];
    if (!this.start && !this.openMark && /^\s*#/.test(line)) return ended;
    // The space keeps a quote that starts the line from doubling the mark.
    const reopened = this.openMark && `${this.openMark} `;
    let from = 0;
    let counted = { offset: 0, column: 1 };
    this.openMark = '';
    for (const { kind, text, start } of tokensOf(reopened + line)) {
      const at = Math.max(0, start - reopened.length);
      const symbol = kind === 'symbol' ? text : '';
      if (kind === 'unclosed') this.openMark = text;
      if (!this.start && symbol !== ';' && this.openMark !== '/*') {
        counted = { offset: at, column: counted.column + countCharacters(line.slice(counted.offset, at)) };
        this.start = { line: lineNumber, column: counted.column };
        from = at;
        if (symbol === '!') return [...ended, ...this.end(line.slice(at))];
      }
      if (symbol === ';') ended.push(...this.end(line.slice(from, at + 1)));
    }
    if (this.start) this.lines.push(line.slice(from));
    else if (this.openMark) this.comment ??= { line: lineNumber, column: 1 };
    if (!this.openMark) this.comment = undefined;
    return ended;
  }

  unfinished(): SourceStatement | undefined {
    if (this.start) return { text: this.lines.join('\n'), start: this.start };
    return this.comment && { text: '/*', start: this.comment };
  }

  private end(lastLine: string): SourceStatement[] {
    const { start, lines } = this;
    this.lines = [];
    this.start = undefined;
    return start ? [{ text: [...lines, lastLine].join('\n'), start }] : [];
  }
}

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
