const VERSION = /^\d{1,4}(?:\.\d{1,3})?$/;

/**
 * Watches a column of numbers for versions or section numbers. Amounts are padded with zeros alike or not at all, so
 * 3.10 beside 3.9 or 3.1 is probably not the number 3.1.
 */
export class Versions {
  /** Two such cells, the padded one first, as long as every cell is shaped like a version. */
  pair: readonly [string, string] | undefined;
  private isPossible = true;
  /** By the part before the point. */
  private readonly shortest = new Map<number, string>();
  private readonly longestPadded = new Map<number, string>();

  see(text: string): void {
    if (!this.isPossible) return;
    this.isPossible = VERSION.test(text);
    if (!this.isPossible) this.pair = undefined;
    else if (!this.pair && text.includes('.')) this.compare(text);
  }

  private compare(text: string): void {
    const major = Number.parseInt(text, 10);
    let short = this.shortest.get(major);
    let padded = this.longestPadded.get(major) ?? '';
    if (short === undefined || text.length < short.length) short = text;
    else if (!text.endsWith('0')) return;
    if (text.endsWith('0') && text.length > padded.length) padded = text;
    this.shortest.set(major, short);
    this.longestPadded.set(major, padded);
    if (padded.length > short.length) this.pair = [padded, short];
  }
}
