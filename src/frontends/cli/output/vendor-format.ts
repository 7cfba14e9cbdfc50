// maprcli's output, byte for byte: scripts read it with grep and cut.
import type { Cell, Row } from '../../../core/output.ts';

export function columnsOf(rows: readonly Row[]): string[] {
  return [...new Set(rows.flatMap((row) => Object.keys(row)))];
}

export function plainCell(cell: Cell = ''): string {
  return typeof cell === 'object' ? '...' : String(cell);
}

/** Each cell is padded to its column and followed by two spaces. No rows give no header. */
export function plainTable(rows: readonly Row[], hasHeader: boolean): string[] {
  if (rows.length === 0) return [];
  const columns = columnsOf(rows);
  const lines = [columns, ...rows.map((row) => columns.map((name) => plainCell(row[name])))];
  const widths = columns.map((_, at) => lines.reduce((most, cells) => Math.max(most, cells[at]?.length ?? 0), 0));
  return lines
    .slice(hasHeader ? 0 : 1)
    .map((cells) => cells.map((cell, at) => `${cell.padEnd(widths[at] ?? 0)}  `).join(''));
}

/** One field a line, with an empty line between rows. */
export function longForm(rows: readonly Row[]): string[] {
  const width = Math.max(0, ...columnsOf(rows).map((name) => name.length));
  return rows.flatMap((row, at) => [
    ...(at > 0 ? [''] : []),
    ...Object.entries(row).map(
      ([name, cell]) => `${name.padEnd(width)}  ${typeof cell === 'object' ? JSON.stringify(cell) : cell}`,
    ),
  ]);
}

/** Tab indents, one key a line, and no space after a colon. */
export function vendorJson(cell: Cell, indent = ''): string {
  if (typeof cell !== 'object') return JSON.stringify(cell);
  const inner = `${indent}\t`;
  const isList = Array.isArray(cell);
  const parts = Object.entries(cell).map(
    ([key, child]) => `${isList ? '' : `${JSON.stringify(key)}:`}${vendorJson(child, inner)}`,
  );
  return `${isList ? '[' : '{'}\n${inner}${parts.join(`,\n${inner}`)}\n${indent}${isList ? ']' : '}'}`;
}
