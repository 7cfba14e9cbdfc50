// Splits the input of sqlline into SQL statements and ! commands.
import type { SourceStatement, StatementCutter } from '../../../base/statements.ts';
import { countCharacters, type Position } from '../../../base/text.ts';
import { tokensOf } from './tokens.ts';

/** A statement ends with its `;`, and a `!` command with its line. */
export class SqlCutter implements StatementCutter {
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
