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
