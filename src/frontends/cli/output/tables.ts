// Lays out rows and documents as tables that fit the terminal.
import { inBatches } from '../../../base/iterate.ts';
import { escapeControls, plural } from '../../../base/text.ts';
import type { Row } from '../../../core/output.ts';
import { parseDocument } from '../../../ojai/document.ts';
import { formatFieldPath } from '../../../ojai/field-path.ts';
import { writeBare, writePlainJson } from '../../../ojai/json-writer.ts';
import { isMap, isTagged, type Value, type ValueMap } from '../../../ojai/value.ts';
import type { Theme } from './theme.ts';
import { columnsOf, longForm, plainCell } from './vendor-format.ts';

const cliTable = (): typeof import('cli-table3') => require('cli-table3');

/** A border and two spaces. */
const CELL_FRAME = 3;
const NARROWEST_CELL = 14;
const WIDEST_CELL = 200;
const DOCUMENTS_A_TABLE = 50;

function clip(text: string, width: number, { widthOf }: Theme): string {
  if (text.length <= width * 4 && widthOf(text) <= width) return text;
  let kept = '';
  for (const { segment } of new Intl.Segmenter().segment(text.slice(0, width * 4))) {
    if (widthOf(kept + segment) >= width) break;
    kept += segment;
  }
  return `${kept}…`;
}

function naturalWidths(lines: readonly (readonly string[])[], { widthOf }: Theme): number[] {
  const widthAt = (at: number): number =>
    lines.reduce((most, cells) => Math.max(most, widthOf(cells[at]?.slice(0, WIDEST_CELL) ?? '')), 1);
  return (lines[0] ?? []).map((_, at) => Math.min(WIDEST_CELL, widthAt(at)));
}

function tableWidth(widths: readonly number[]): number {
  return widths.reduce((sum, width) => sum + width + CELL_FRAME, 1);
}

function fitsUncut(widths: readonly number[], width: number): boolean {
  return tableWidth(widths) <= width && !widths.includes(WIDEST_CELL);
}

/** The first line is the heading. Cells are cut to `widths`, and columns beyond them are left out. */
function draw(lines: readonly (readonly string[])[], widths: readonly number[], theme: Theme): string[] {
  const { chalk } = theme;
  const [head = [], ...body] = lines.map((cells) => widths.map((width, at) => clip(cells[at] ?? '', width, theme)));
  const table = new (cliTable())({
    head: head.map((name) => chalk.cyan(name)),
    style: { head: [], border: [], compact: true },
  });
  for (const cells of body) table.push(cells);
  return table.toString().split('\n');
}

/** Rows for a terminal: a table if it fits, and otherwise one field a line, so that nothing is cut. */
export function rowsForTerminal(
  rows: readonly Row[],
  glance: readonly string[] | undefined,
  width: number,
  theme: Theme,
): string[] {
  if (rows.length === 0) return [];
  const present = columnsOf(rows);
  const columns = glance?.filter((name) => present.includes(name)) ?? present;
  const lines = [columns, ...rows.map((row) => columns.map((name) => escapeControls(plainCell(row[name]))))];
  const widths = naturalWidths(lines, theme);
  const more = glance ? [theme.chalk.dim('-long or -json shows every field.')] : [];
  if (fitsUncut(widths, width)) return [...draw(lines, widths, theme), ...more];
  const shown = rows.map((row) => Object.fromEntries(Object.entries(row).filter(([name]) => columns.includes(name))));
  return [
    ...longForm(shown).map((line) => escapeControls(line).replace(/^\S+/, (name) => theme.chalk.cyan(name))),
    ...more,
  ];
}

/** The same for the rows of a query, whose names need not differ and whose heading is shown even with no row. */
export function cellsForTerminal(
  names: readonly string[],
  rows: readonly (readonly string[])[],
  width: number,
  theme: Theme,
): string[] {
  const [head = [], ...body] = [names, ...rows].map((cells) => cells.map((cell) => escapeControls(cell)));
  const widths = naturalWidths([head, ...body], theme);
  if (fitsUncut(widths, width)) return names.length > 0 ? draw([head, ...body], widths, theme) : [];
  const nameWidth = Math.max(...head.map((name) => name.length));
  return body.flatMap((cells) => [
    ...head.map((name, at) => `${theme.chalk.cyan(name.padEnd(nameWidth))}  ${cells[at]}`),
    '',
  ]);
}

function documentCell(value: Value | undefined): string {
  if (value === undefined || typeof value === 'string') return escapeControls(value?.slice(0, WIDEST_CELL * 4) ?? '');
  return documentCell(isTagged(value) ? writeBare(value) : writePlainJson(value));
}

/** Narrows the widest columns until the table fits, and drops the last ones rather than cut a heading. */
function fit(natural: readonly number[], headings: readonly number[], width: number): number[] {
  const capped = (count: number, cap: number): number[] =>
    natural.slice(0, count).map((each, at) => Math.min(each, Math.max(cap, headings[at] ?? 0), width - CELL_FRAME - 1));
  let count = Math.min(natural.length, WIDEST_CELL);
  while (count > 1 && tableWidth(capped(count, NARROWEST_CELL)) > width) count--;
  let cap = WIDEST_CELL;
  while (cap > NARROWEST_CELL && tableWidth(capped(count, cap)) > width) cap--;
  return capped(count, cap);
}

function* flattened(map: ValueMap, parent: readonly string[]): Generator<[string, Value]> {
  for (const [key, value] of map) {
    if (isMap(value) && value.size > 0) yield* flattened(value, [...parent, key]);
    else yield [formatFieldPath([...parent, key]), value];
  }
}

/** A column for each field, those of inner maps too. Results stream, so each run of documents gets a table of its own. */
export function* documentsAsTables(documents: Iterable<string>, width: number, theme: Theme): Generator<string> {
  for (const batch of inBatches(documents, DOCUMENTS_A_TABLE)) {
    const parsed = batch.map((json) => new Map(flattened(parseDocument(json), [])));
    const names = [...new Set(parsed.flatMap((document) => [...document.keys()]))];
    if (names.length === 0) continue;
    const lines = [
      names.map(documentCell),
      ...parsed.map((document) => names.map((name) => documentCell(document.get(name)))),
    ];
    const widths = fit(naturalWidths(lines, theme), naturalWidths(lines.slice(0, 1), theme), width);
    yield* draw(lines, widths, theme);
    const hidden = names.length - widths.length;
    if (hidden > 0) yield theme.chalk.dim(`${plural(hidden, 'more field')} did not fit; choose with --fields.`);
  }
}
