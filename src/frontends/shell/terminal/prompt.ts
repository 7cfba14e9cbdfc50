import type { Candidate, Completions } from '../../../core/language.ts';
import { splitStatements } from '../statement.ts';
import { EDITING_KEYS, Editor } from './editor.ts';
import type { History } from './history.ts';
import type { InputSyntax } from './input-syntax.ts';
import type { Key } from './keys.ts';

/** What a key asks of the shell around the prompt. */
export type PromptRequest = 'submit' | 'abandon' | 'leave' | 'complete' | 'clear-screen' | undefined;

export interface Menu extends Completions {
  /** The candidate that repeated Tabs have reached. */
  readonly chosen?: number;
  /** What stood in its place before the first one was chosen. */
  readonly typed: string;
}

export interface Search {
  readonly query: string;
  readonly hasFailed: boolean;
}

function commonPrefix(candidates: readonly Candidate[]): string {
  const texts = candidates.map(({ text }) => [...text]);
  const [first = []] = texts;
  const end = first.findIndex((char, at) => texts.some((text) => text[at] !== char));
  return first.slice(0, end < 0 ? undefined : end).join('');
}

function lastWordOf(entry: string): string {
  return splitStatements(entry).statements.at(-1)?.words.at(-1)?.text ?? '';
}

/** The state of the input: its text, its place in the history, a search, a menu of completions. */
export class Prompt {
  readonly editor = new Editor();
  menu: Menu | undefined;
  search: Search | undefined;
  /** The entry shown; past the end, it is the new input. */
  private position: number;
  /** What has been typed at each position, kept until the input is handed over. */
  private readonly drafts = new Map<number, string>();
  private lastQuery = '';

  constructor(
    private readonly history: History,
    private readonly syntax: InputSyntax,
  ) {
    this.position = history.entries.length;
  }

  /** Hands over the input and starts a new one. */
  take(isKept: boolean): string {
    const { text } = this.editor;
    if (isKept) this.history.add(text.trimEnd());
    this.position = this.history.entries.length;
    this.drafts.clear();
    this.editor.reset();
    return text;
  }

  press(key: Key): PromptRequest {
    if (this.search && this.pressInSearch(key, this.search)) return undefined;
    const { editor, menu } = this;
    this.menu = undefined;
    if (key.text !== undefined) editor.insert(key.text);
    else if (key.name === 'C-d' && editor.text === '') return 'leave';
    else if (EDITING_KEYS.has(key.name)) EDITING_KEYS.get(key.name)?.(editor);
    else if (key.name === 'up' || key.name === 'C-p') this.step(-1);
    else if (key.name === 'down' || key.name === 'C-n') this.step(1);
    else if (key.name === 'M-<' || key.name === 'M->') this.show(key.name === 'M-<' ? 0 : this.history.entries.length);
    else if (key.name === 'M-.') editor.insert(lastWordOf(this.history.entries.at(-1) ?? ''));
    else if (key.name === 'S-tab' && menu) this.choose(menu, (menu.chosen ?? 0) - 1);
    else if (key.name === 'escape' && menu) editor.replace(menu.start, editor.cursor, menu.typed);
    else if (key.name === 'C-r') this.search = { query: '', hasFailed: false };
    else if (key.name === 'C-c') return 'abandon';
    else if (key.name === 'C-l') return 'clear-screen';
    else if (key.name === 'tab') return this.pressTab(menu);
    else if (key.name === 'return') return this.pressReturn(menu);
    return undefined;
  }

  offer(completions: Completions): void {
    const { start, candidates } = completions;
    const { editor } = this;
    const [only] = candidates;
    if (candidates.length === 1 && only) this.accept(start, only);
    else if (candidates.length > 1) {
      const shared = commonPrefix(candidates);
      if (shared.length >= editor.cursor - start) editor.replace(start, editor.cursor, shared);
      this.menu = { ...completions, typed: editor.text.slice(start, editor.cursor) };
    }
  }

  /** In the middle of a word, whatever of the candidate already follows the cursor is not written twice. */
  private accept(start: number, { text, suffix }: Candidate): void {
    const { editor } = this;
    const missing = text.slice(editor.cursor - start);
    const end = editor.text.startsWith(missing, editor.cursor) ? editor.cursor + missing.length : editor.cursor;
    editor.replace(start, end, editor.text.startsWith(suffix.charAt(0), end) ? text : text + suffix);
  }

  private choose(menu: Menu, index: number): void {
    const chosen = (index + menu.candidates.length) % menu.candidates.length;
    this.editor.replace(menu.start, this.editor.cursor, menu.candidates[chosen]?.text ?? '');
    this.menu = { ...menu, chosen };
  }

  private pressTab(menu: Menu | undefined): PromptRequest {
    const { editor } = this;
    const lineStart = editor.lineStart();
    if (menu) this.choose(menu, (menu.chosen ?? -1) + 1);
    else if (lineStart > 0 && editor.text.slice(lineStart, editor.cursor).trim() === '') editor.insert('  ');
    else return 'complete';
    return undefined;
  }

  private pressReturn(menu: Menu | undefined): PromptRequest {
    const chosen = menu?.chosen === undefined ? undefined : menu.candidates[menu.chosen];
    if (menu && chosen) this.accept(menu.start, chosen);
    else if (this.syntax.split(this.editor.text).isOpen) this.editor.insert('\n');
    else return 'submit';
    return undefined;
  }

  private step(direction: -1 | 1): void {
    const position = this.position + direction;
    if (!this.editor.moveByLine(direction) && position >= 0 && position <= this.history.entries.length)
      this.show(position);
  }

  private show(position: number): void {
    this.drafts.set(this.position, this.editor.text);
    this.position = position;
    this.editor.reset(this.drafts.get(position) ?? this.history.entries[position]);
  }

  /** Returns whether the search used the key. Any other key ends the search and acts on what it found. */
  private pressInSearch(key: Key, { query }: Search): boolean {
    const newest = this.history.entries.length - 1;
    if (key.text !== undefined) this.find(query + key.text, Math.min(this.position, newest), -1);
    else if (key.name === 'backspace') this.find([...query].slice(0, -1).join(''), newest, -1);
    else if (key.name === 'C-r') this.find(query || this.lastQuery, this.position - 1, -1, this.editor.text);
    else if (key.name === 'C-s') this.find(query, this.position + 1, 1, this.editor.text);
    else {
      this.search = undefined;
      if (key.name === 'C-g' || key.name === 'C-c') this.show(newest + 1);
      return ['C-g', 'C-c', 'escape', 'tab'].includes(key.name);
    }
    return true;
  }

  private find(query: string, from: number, direction: -1 | 1, unlike?: string): void {
    const found = this.history.find(query, from, direction, unlike);
    this.search = { query, hasFailed: found === undefined };
    this.lastQuery = query;
    if (found === undefined) return;
    this.show(found);
    this.editor.moveTo(Math.max(0, this.editor.text.lastIndexOf(query)));
  }
}
