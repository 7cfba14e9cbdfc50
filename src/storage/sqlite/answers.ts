const MOST_ANSWERS = 500;

/** Stands for the call of `remembering` that is under way. */
let occasion: object | undefined;

/**
 * For a short read that a long-lived process repeats, such as the look-up of a path. Each file is asked once whether
 * anyone has changed it, and if not, its queries get the rows that they got before. `read` must not be asynchronous.
 */
export function remembering<T>(read: () => T): T {
  const outer = occasion;
  occasion = {};
  try {
    return read();
  } finally {
    occasion = outer;
  }
}

export function isRemembering(): boolean {
  return occasion !== undefined;
}

/** So that a caller may change what it gets. */
function copyOf(answer: unknown): unknown {
  return Array.isArray(answer) ? answer.map(copyOf) : answer && { ...answer };
}

/** What the queries of one connection have answered since its file last changed. */
export class Answers {
  private readonly known = new Map<string, unknown>();
  private version: unknown;
  private checkedAt: object | undefined;
  private changes = 0;

  /** SQLite's version of a file does not count the connection's own writes, so each of those has to call this. */
  forget(): void {
    this.changes++;
    this.doubt();
    if (this.known.size > 0) this.known.clear();
  }

  /** Has the next query ask for the version again. */
  doubt(): void {
    this.checkedAt = undefined;
  }

  /** A query with bytes for a parameter, such as a row key, is always asked. */
  recall(query: string, params: object, currentVersion: () => unknown, ask: () => unknown): unknown {
    const values = Object.values(params);
    if (!values.every((value) => value === null || typeof value === 'string' || typeof value === 'number'))
      return ask();
    if (this.checkedAt !== occasion) {
      const version = currentVersion();
      if (version !== this.version || this.known.size >= MOST_ANSWERS) this.known.clear();
      this.version = version;
      this.checkedAt = occasion;
    }
    const key = query + JSON.stringify(params);
    if (this.known.has(key)) return copyOf(this.known.get(key));
    const { changes } = this;
    const answer = ask();
    if (changes === this.changes) this.known.set(key, copyOf(answer));
    return answer;
  }
}
