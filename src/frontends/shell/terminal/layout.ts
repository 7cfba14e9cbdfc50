import widthOf from 'string-width';
import { escapeControls } from '../../../base/text.ts';
import type { Prompts, Span } from '../../../core/language.ts';

export interface Size {
  readonly columns: number;
  readonly rows: number;
}

export interface Input {
  readonly prompts: Prompts;
  readonly text: string;
  readonly cursor: number;
  spansOf(text: string): Span[];
}

export interface InputLayout {
  readonly rows: readonly (readonly Span[])[];
  readonly cursor: { readonly x: number; readonly y: number };
}

const graphemes = new Intl.Segmenter();
const SEGMENTED_AT_A_TIME = 512;
// biome-ignore lint/suspicious/noControlCharactersInRegex: a colour starts with the escape character
const COLOUR = /(\x1b\[[\d;]*m)/;
const TAB_STOP = 8;

/** Node's segmenter slows down with the length of its text, so long text goes through it in chunks. */
function* graphemesOf(text: string): Generator<string> {
  for (let at = 0; at < text.length; ) {
    const chunk = text.slice(at, at + SEGMENTED_AT_A_TIME);
    const parts = /^[ -~]*$/.test(chunk) ? [...chunk] : Array.from(graphemes.segment(chunk), ({ segment }) => segment);
    if (at + chunk.length < text.length && parts.length > 2) parts.length -= 2;
    for (const part of parts) {
      at += part.length;
      yield part;
    }
  }
}

function cellsOf(grapheme: string): number {
  return grapheme.length === 1 && grapheme >= ' ' && grapheme <= '~' ? 1 : widthOf(grapheme);
}

/** Typed text as it is safe to show. */
export function visible(text: string): string {
  return escapeControls(text.replaceAll('\t', '  '), '\n');
}

/** Wraps the input by display width, and keeps the rows around the cursor that fit the screen. */
export function layOutInput({ prompts, text, cursor, spansOf }: Input, size: Size): InputLayout {
  // The last column stays free, since terminals disagree about a cursor that has just filled it.
  const width = Math.max(4, size.columns - 1);
  const reach = width * size.rows * 2;
  const start = Math.max(0, cursor - reach);
  const before = visible(text.slice(start, cursor).toWellFormed());
  const shown = before + visible(text.slice(cursor, cursor + reach).toWellFormed());
  const rows: Span[][] = [[]];
  let x = 0;
  let cursorAt: InputLayout['cursor'] | undefined;
  const put = (grapheme: string, colour: Span['colour'], isAtCursor = false): void => {
    const cells = cellsOf(grapheme);
    if (x + cells > width) {
      rows.push([]);
      x = 0;
    }
    if (isAtCursor) cursorAt ??= { x, y: rows.length - 1 };
    const row = rows.at(-1) ?? [];
    const joined = row.length > 0 && row.at(-1)?.colour === colour ? row.pop()?.text : '';
    row.push({ text: joined + grapheme, colour });
    x += cells;
  };
  const putPrompt = (prompt: string): void => {
    for (const grapheme of graphemesOf(prompt)) put(grapheme, undefined);
  };

  putPrompt(start > 0 ? '…' : prompts[0]);
  let offset = 0;
  for (const { text: part, colour } of spansOf(shown)) {
    for (const grapheme of graphemesOf(part)) {
      put(grapheme === '\n' ? '' : grapheme, colour, offset >= before.length);
      offset += grapheme.length;
      if (grapheme !== '\n') continue;
      rows.push([]);
      x = 0;
      putPrompt(prompts[1]);
    }
  }
  const { x: cursorX, y } = cursorAt ?? { x, y: rows.length - 1 };
  const top = Math.max(0, Math.min(rows.length - size.rows, y - Math.floor(size.rows / 2)));
  return { rows: rows.slice(top, top + size.rows), cursor: { x: cursorX, y: y - top } };
}

/** How much of a coloured line fits in `maxRows`, as a length in it, and the rows that this much takes. */
export function fitLine(line: string, columns: number, maxRows: number): { length: number; rows: number } {
  let [length, rows, x] = [0, 1, 0];
  // Generous, since colours and combining marks take no room.
  const reach = line.slice(0, columns * maxRows * 16 + 256);
  for (const [at, part] of reach.split(COLOUR).entries()) {
    for (const grapheme of at % 2 === 1 ? [] : graphemesOf(part)) {
      const cells = grapheme === '\t' ? TAB_STOP - (x % TAB_STOP) : cellsOf(grapheme);
      if (x > 0 && x + cells > columns) {
        if (rows === maxRows) return { length, rows };
        rows++;
        x = 0;
      }
      x += cells;
      length += grapheme.length;
    }
    if (at % 2 === 1) length += part.length;
  }
  return { length, rows };
}

/** The colour code that is still in force at the end of a text. */
export function lastColour(text: string): string {
  return text.split(COLOUR).at(-2) ?? '';
}

/** Labels in rows of equal columns, scrolled so that the chosen one shows. */
export function layOutMenu(
  labels: readonly string[],
  chosen: number | undefined,
  size: Size,
): { rows: { text: string; isChosen: boolean }[][]; hidden: number } {
  const shown = labels.map((label) => escapeControls(label));
  const width = Math.min(size.columns - 1, shown.reduce((most, label) => Math.max(most, widthOf(label)), 0) + 2);
  const perRow = Math.max(1, Math.floor((size.columns - 1) / width));
  const perPage = perRow * size.rows;
  const first = Math.floor((chosen ?? 0) / perPage) * perPage;
  const cells = shown.slice(first, first + perPage).map((label, at) => ({
    text: label + ' '.repeat(Math.max(0, width - widthOf(label))),
    isChosen: first + at === chosen,
  }));
  const rows = Array.from({ length: Math.ceil(cells.length / perRow) }, (_, row) =>
    cells.slice(row * perRow, (row + 1) * perRow),
  );
  return { rows, hidden: labels.length - cells.length };
}
