// Quotes the fields of delimited text, and guards against cells that a spreadsheet would run as formulas.

/** Any delimiter is quoted, since a reader may expect another one than ours. So is what it might trim or skip. */
const NEEDS_QUOTES = /[",;|\t\r\n]|^[\s#]|\s$/;

/** A field's text, as `{ quoted }` if it has to stand in quotes whatever it holds. */
export type Field = string | { readonly quoted: string };

export function needsQuotes(text: string, delimiter: string): boolean {
  return NEEDS_QUOTES.test(text) || text.includes(delimiter);
}

/** One row of delimited text, without its line end. Every writer of CSV and its kin goes through it. */
export function csvLine(fields: readonly Field[], delimiter: string, quote = '"'): string {
  const inQuotes = (text: string): string => quote + text.split(quote).join(quote + quote) + quote;
  const written = fields.map((field) => {
    if (typeof field !== 'string') return inQuotes(field.quoted);
    return needsQuotes(field, delimiter) ? inQuotes(field) : field;
  });
  // Readers skip an empty line.
  return written.join(delimiter) || inQuotes('');
}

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
