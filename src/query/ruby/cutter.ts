// Splits the input of the HBase shell into statements and tokens. The text need not be valid Ruby.
import type { SourceStatement, StatementCutter } from '../../base/statements.ts';
import { countCharacters, type Position } from '../../base/text.ts';

/** Ruby goes on to the next line after these. */
const WANTS_MORE = ',>=\\';

const WORD = /\w+/y;

const OPENS_BLOCK = /^(if|unless|case|begin|def|class|module|while|until|for)$/;

/** A statement ends at a `;` or at the end of a line, unless a string, a bracket or a block is open. */
export class RubyCutter implements StatementCutter {
  private lines: string[] = [];
  private start: Position | undefined;
  private quote = '';
  private depth = 0;
  private lastMark = '';
  /** Set from a loop's keyword to the end of its line, where a `do` opens no second block. */
  private isInLoopHead = false;

  addLine(line: string, lineNumber: number): SourceStatement[] {
    const ended: SourceStatement[] = [];
    let from = 0;
    let isFirstWord = true;
    this.isInLoopHead = false;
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
        WORD.lastIndex = at;
        const word = WORD.exec(line)?.[0] ?? char;
        this.note(word, isFirstWord || ';='.includes(this.lastMark));
        isFirstWord = false;
        at += word.length - 1;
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

  /** Blocks are not run. They are kept in one chunk, so that what they hold is refused with them. */
  private note(word: string, startsExpression: boolean): void {
    this.lastMark = word.slice(-1);
    if (word === "'" || word === '"') this.quote = word;
    else if (/^[([{]$/.test(word) || (word === 'do' && !this.isInLoopHead)) this.depth++;
    else if (/^([)\]}]|end)$/.test(word)) this.depth--;
    else if (startsExpression && OPENS_BLOCK.test(word)) {
      this.depth++;
      this.isInLoopHead = /while|until|for/.test(word);
    }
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
