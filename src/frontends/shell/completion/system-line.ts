// The quoting of bash, zsh and fish. Nothing is expanded: `$x` and `$(x)` are plain text.

export type Quote = '' | "'" | '"';

export interface SystemLine {
  /** Without their quotes. The last is the one being typed, and may be empty. */
  readonly words: readonly string[];
  readonly openQuote: Quote;
  /** It ends in a backslash that has nothing to escape yet. */
  readonly endsInEscape: boolean;
}

/** Reads the command before the cursor. Only fish has escapes inside single quotes. */
export function readSystemLine(line: string, isFish: boolean): SystemLine {
  const escapable = { "'": isFish ? "\\'" : undefined, '"': isFish ? '\\"$\n' : '\\"$`\n' };
  const words: string[] = [];
  let word: string | undefined;
  let quote = '' as Quote;
  let endsInEscape = false;
  for (let at = 0; at < line.length; at++) {
    const [char, next] = [line.charAt(at), line.charAt(at + 1)];
    if (char === '\\' && (!quote || escapable[quote]?.includes(next))) {
      endsInEscape = ++at === line.length;
      if (next !== '\n') word = (word ?? '') + next;
    } else if (char === quote) quote = '';
    else if (!quote && (char === "'" || char === '"')) [quote, word] = [char, word ?? ''];
    else if (quote || !' \t\n'.includes(char)) word = (word ?? '') + char;
    else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return { words: [...words, word ?? ''], openQuote: quote, endsInEscape };
}

/** What to type in bash, with that quote open, to get exactly this text. The quote stays open. */
export function escapeForBash(text: string, quote: Quote): string {
  if (quote === "'") return text.replaceAll("'", "'\\''");
  // Between double quotes, a backslash would stop history expansion but stay in the word.
  if (quote === '"') return text.replace(/["$`\\]/g, '\\$&').replaceAll('!', '"\\!"');
  return text.replace(/[^\w@%+=:,./\u0080-\uffff-]/g, '\\$&');
}
