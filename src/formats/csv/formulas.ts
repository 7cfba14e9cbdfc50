/** A spreadsheet runs a cell that starts so. Apostrophes before it are counted in, so that guarding can be undone. */
const RUNS = /^'*(?:[\t\r]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])/;

/** Puts an apostrophe before text that a spreadsheet would take for a formula. */
export function guarded(text: string): string {
  return RUNS.test(text) ? `'${text}` : text;
}

/** The text of a cell that is marked as text, as `'=1+1` and `="007"` are; otherwise undefined. */
export function markedText(cell: string): string | undefined {
  if (cell[0] === "'") return RUNS.test(cell) ? cell.slice(1) : undefined;
  return cell[0] === '=' ? /^="([^"]*)"$/.exec(cell)?.[1] : undefined;
}
