import { countCharacters, type Position } from '../../../src/base/text.ts';
import type { Colour, SourceStatement, Span, StatementCutter, Syntax } from '../../core/language.ts';

/** Ruby goes on to the next line after these. */
const WANTS_MORE = ',>=\\';

/** A statement ends at a `;` or at the end of a line, unless a string or a bracket is open. */
class RubyCutter implements StatementCutter {
  private lines: string[] = [];
  private start: Position | undefined;
  private quote = '';
  private depth = 0;
  private lastMark = '';

  addLine(line: string, lineNumber: number): SourceStatement[] {
    const ended: SourceStatement[] = [];
    let from = 0;
    let counted = { offset: 0, column: 1 };
    for (let at = 0; at < line.length; at++) {
      const char = line.charAt(at);
      if (this.quote) {
        if (char === '\\') at++;
        else if (char === this.quote) this.quote = '';
      } else if (char === '#') break;
      else if (char === ';' && this.depth <= 0) ended.push(...this.end(line.slice(from, at)));
      else if (char.trim() !== '') {
        if (!this.start) {
          counted = { offset: at, column: counted.column + countCharacters(line.slice(counted.offset, at)) };
          this.start = { line: lineNumber, column: counted.column };
          from = at;
        }
        this.note(char);
      }
    }
    if (!this.quote && this.depth <= 0 && !WANTS_MORE.includes(this.lastMark))
      ended.push(...this.end(line.slice(from)));
    else if (this.start) this.lines.push(line.slice(from));
    return ended;
  }

  unfinished(): SourceStatement | undefined {
    return this.start && { text: this.lines.join('\n'), start: this.start };
  }

  private note(char: string): void {
    this.lastMark = char;
    if (char === "'" || char === '"') this.quote = char;
    else if ('([{'.includes(char)) this.depth++;
    else if (')]}'.includes(char)) this.depth--;
  }

  private end(lastLine: string): SourceStatement[] {
    this.lines.push(lastLine);
    const statement = this.unfinished();
    this.lines = [];
    this.start = undefined;
    this.depth = 0;
    this.lastMark = '';
    return statement ? [statement] : [];
  }
}

/** A string, a comment, a word or any other character that is no space. The text need not be whole or valid. */
export interface Token {
  readonly text: string;
  readonly at: number;
  readonly isOpenString: boolean;
}

export function* tokensOf(text: string): Generator<Token> {
  const pattern = /#.*|\w+|=>|\S/gu;
  for (let found = pattern.exec(text); found; found = pattern.exec(text)) {
    const [mark] = found;
    const isString = mark === "'" || mark === '"';
    let end = pattern.lastIndex;
    if (isString) {
      while (end < text.length && text[end] !== mark) end += text[end] === '\\' ? 2 : 1;
      pattern.lastIndex = ++end;
    }
    yield { text: text.slice(found.index, end), at: found.index, isOpenString: isString && end > text.length };
  }
}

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
