/** Any delimiter is quoted, since a reader may expect another one than ours; so is what it might trim. */
const NEEDS_QUOTES = /[",;|\t\r\n]|^\s|\s$/;

/** One row of delimited text, without its line end. */
export function csvLine(cells: readonly string[], delimiter: string): string {
  const quoted = (cell: string): string =>
    NEEDS_QUOTES.test(cell) || cell.includes(delimiter) ? `"${cell.replaceAll('"', '""')}"` : cell;
  // Readers skip an empty line.
  return cells.map(quoted).join(delimiter) || '""';
}
