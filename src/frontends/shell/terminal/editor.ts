const graphemes = new Intl.Segmenter();
/** No character that a person sees as one is longer than this, so a huge input is never segmented whole. */
const GRAPHEME_WINDOW = 64;
const WORD_CHARACTER = /[\p{L}\p{M}\p{N}_$\ud800-\udfff]/u;
const MAX_UNDO = 200;
const MAX_KILLS = 10;

/** The text being typed, and Emacs's ways of moving through it and changing it. */
export class Editor {
  text = '';
  cursor = 0;
  /** The newest kill is last. */
  private kills: string[] = [];
  private lastAction: 'insert' | 'kill' | 'yank' | 'other' = 'other';
  private undoSteps: { text: string; cursor: number }[] = [];

  reset(text = '', cursor = text.length): void {
    this.text = text;
    this.moveTo(cursor);
    this.undoSteps = [];
  }

  moveTo(cursor: number): void {
    this.cursor = cursor;
    this.lastAction = 'other';
  }

  insert(text: string): void {
    // A run of typing is undone a word at a time.
    this.replace(this.cursor, this.cursor, text, this.lastAction === 'insert' && /^\S$/u.test(text));
    this.lastAction = 'insert';
  }

  replace(from: number, to: number, text: string, joinsLastStep = false): void {
    if (!joinsLastStep) this.undoSteps = [...this.undoSteps.slice(-MAX_UNDO), { text: this.text, cursor: this.cursor }];
    this.text = this.text.slice(0, from) + text + this.text.slice(to);
    this.moveTo(from + text.length);
  }

  deleteTo(position: number): void {
    if (position !== this.cursor) this.replace(Math.min(position, this.cursor), Math.max(position, this.cursor), '');
  }

  /** Deletes and remembers. Kills in a row are yanked back as one. */
  killTo(position: number): void {
    if (position === this.cursor) return;
    const earlier = this.lastAction === 'kill' ? (this.kills.pop() ?? '') : '';
    const { text, cursor } = this;
    const killed = position < cursor ? text.slice(position, cursor) + earlier : earlier + text.slice(cursor, position);
    this.kills = [...this.kills.slice(-MAX_KILLS), killed];
    this.deleteTo(position);
    this.lastAction = 'kill';
  }

  yank(from = this.cursor): void {
    this.replace(from, this.cursor, this.kills.at(-1) ?? '');
    this.lastAction = 'yank';
  }

  /** Right after a yank, puts the kill before it in its place. */
  yankOlder(): void {
    const yanked = this.lastAction === 'yank' ? this.kills.pop() : undefined;
    if (yanked === undefined) return;
    this.kills.unshift(yanked);
    this.yank(this.cursor - yanked.length);
  }

  transposeWords(): void {
    const end = this.wordEnd();
    const start = this.wordStart(WORD_CHARACTER, this.wordStart(WORD_CHARACTER, end));
    const [firstEnd, secondStart] = [this.wordEnd(start), this.wordStart(WORD_CHARACTER, end)];
    const secondEnd = this.wordEnd(secondStart);
    const part = (from: number, to: number): string => this.text.slice(from, to);
    if (firstEnd <= secondStart)
      this.replace(
        start,
        secondEnd,
        part(secondStart, secondEnd) + part(firstEnd, secondStart) + part(start, firstEnd),
      );
  }

  undo(): void {
    const { text, cursor } = this.undoSteps.pop() ?? this;
    this.text = text;
    this.moveTo(cursor);
  }

  transpose(): void {
    const middle = this.cursor === this.lineEnd() ? this.previous() : this.cursor;
    const [from, to] = [this.previous(middle), this.next(middle)];
    if (middle > this.lineStart()) this.replace(from, to, this.text.slice(middle, to) + this.text.slice(from, middle));
  }

  /** Changes the text from the cursor to the end of the word. */
  convertWord(convert: (word: string) => string): void {
    const end = this.wordEnd();
    this.replace(this.cursor, end, convert(this.text.slice(this.cursor, end)));
  }

  previous(from = this.cursor): number {
    const before = this.text.slice(Math.max(0, from - GRAPHEME_WINDOW), from);
    return from - (graphemes.segment(before).containing(before.length - 1)?.segment.length ?? 0);
  }

  next(from = this.cursor): number {
    return from + (graphemes.segment(this.text.slice(from, from + GRAPHEME_WINDOW)).containing(0)?.segment.length ?? 0);
  }

  lineStart(from = this.cursor): number {
    return from === 0 ? 0 : this.text.lastIndexOf('\n', from - 1) + 1;
  }

  lineEnd(from = this.cursor): number {
    const end = this.text.indexOf('\n', from);
    return end < 0 ? this.text.length : end;
  }

  wordStart(inWord = WORD_CHARACTER, from = this.cursor): number {
    let at = from;
    while (at > 0 && !inWord.test(this.text.charAt(at - 1))) at--;
    while (at > 0 && inWord.test(this.text.charAt(at - 1))) at--;
    return at;
  }

  wordEnd(from = this.cursor): number {
    let at = from;
    while (at < this.text.length && !WORD_CHARACTER.test(this.text.charAt(at))) at++;
    while (at < this.text.length && WORD_CHARACTER.test(this.text.charAt(at))) at++;
    return at;
  }

  /** Moves to the same column of the line above or below; false if there is none. */
  moveByLine(direction: -1 | 1): boolean {
    const edge = direction < 0 ? this.lineStart() - 1 : this.lineEnd() + 1;
    if (edge < 0 || edge > this.text.length) return false;
    const wanted = Math.min(this.lineStart(edge) + this.cursor - this.lineStart(), this.lineEnd(edge));
    this.moveTo(wanted < this.text.length ? this.previous(this.next(wanted)) : wanted);
    return true;
  }
}

type Edit = (editor: Editor) => void;

const BINDINGS: readonly (readonly [keys: string, edit: Edit])[] = [
  ['C-a home', (editor) => editor.moveTo(editor.lineStart())],
  ['C-e end', (editor) => editor.moveTo(editor.lineEnd())],
  ['C-b left', (editor) => editor.moveTo(editor.previous())],
  ['C-f right', (editor) => editor.moveTo(editor.next())],
  ['M-b C-left M-left', (editor) => editor.moveTo(editor.wordStart())],
  ['M-f C-right M-right', (editor) => editor.moveTo(editor.wordEnd())],
  ['C-home', (editor) => editor.moveTo(0)],
  ['C-end', (editor) => editor.moveTo(editor.text.length)],
  ['backspace', (editor) => editor.deleteTo(editor.previous())],
  ['C-d delete', (editor) => editor.deleteTo(editor.next())],
  ['C-k', (editor) => editor.killTo(Math.max(editor.lineEnd(), editor.next()))],
  ['C-u', (editor) => editor.killTo(editor.lineStart())],
  ['C-w', (editor) => editor.killTo(editor.wordStart(/\S/))],
  ['M-backspace', (editor) => editor.killTo(editor.wordStart())],
  ['M-d C-delete', (editor) => editor.killTo(editor.wordEnd())],
  ['C-y', (editor) => editor.yank()],
  ['M-y', (editor) => editor.yankOlder()],
  ['M-t', (editor) => editor.transposeWords()],
  ['C-t', (editor) => editor.transpose()],
  ['M-u', (editor) => editor.convertWord((word) => word.toUpperCase())],
  ['M-l', (editor) => editor.convertWord((word) => word.toLowerCase())],
  [
    'M-c',
    (editor) => editor.convertWord((word) => word.toLowerCase().replace(/\p{L}/u, (letter) => letter.toUpperCase())),
  ],
  ['C-_ C-x,C-u', (editor) => editor.undo()],
  ['M-return', (editor) => editor.insert('\n')],
];

export const EDITING_KEYS: ReadonlyMap<string, Edit> = new Map(
  BINDINGS.flatMap(([keys, edit]) => keys.split(' ').map((key) => [key, edit] as const)),
);
