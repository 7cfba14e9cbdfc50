// How Hadoop lays out sizes, columns and the facts of a path.
import type { Output, Row } from '../../../src/core/output.ts';

/** `Path: <path>`, and then each fact on an indented line. */
export function factSheet(path: string, facts: Row): Output {
  const lines = Object.entries(facts).map(([name, value]) => `  ${name}: ${value}`);
  return { kind: 'text', lines: [`Path: ${path}`, ...lines], rows: [{ path, ...facts }] };
}

export function readableSize(bytes: number): string {
  const power = Math.floor(Math.log2(bytes || 1) / 10);
  return power === 0 ? String(bytes) : `${(bytes / 1024 ** power).toFixed(1).replace(/\.0$/, '')} ${' KMGTPE'[power]}`;
}

/** Pads each column to its widest cell. A positive width aligns right and is the least; 0 aligns left. */
export function aligned(lines: readonly (readonly string[])[], least: readonly number[], gap = ' '): string[] {
  const widths = least.map((width, at) => lines.reduce((most, cells) => Math.max(most, cells[at]?.length ?? 0), width));
  const pad = (cell: string, at: number): string =>
    least[at] ? cell.padStart(widths[at] ?? 0) : cell.padEnd(widths[at] ?? 0);
  return lines.map((cells) => cells.map(pad).join(gap));
}
