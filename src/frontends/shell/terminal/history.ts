import { appendFileSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { mayHoldSecret } from '../../../base/secrets.ts';

const MAX_ENTRIES = 1000;
const MAX_ENTRY_LENGTH = 1 << 16;

function parseEntry(line: string): string[] {
  try {
    const entry: unknown = JSON.parse(line);
    return typeof entry === 'string' ? [entry] : [];
  } catch {
    return [];
  }
}

function lineOf(entry: string): string {
  return `${JSON.stringify(entry)}\n`;
}

/** Earlier input, one JSON string a line. Entries are appended, so that shells open at once keep each other's. */
export class History {
  entries: string[] = [];

  constructor(private readonly file: string) {
    this.ifPossible(() => {
      const stored = readFileSync(file, 'utf8').split('\n').flatMap(parseEntry);
      this.entries = stored.slice(-MAX_ENTRIES);
      if (stored.length < 2 * MAX_ENTRIES) return;
      const draft = `${file}.${process.pid}`;
      writeFileSync(draft, this.entries.map(lineOf).join(''), { mode: 0o600 });
      renameSync(draft, file);
    });
  }

  /** As in bash, input that starts with a space is not written down. Nor is a secret. */
  add(entry: string): void {
    if (entry.trim() === '' || entry === this.entries.at(-1)) return;
    this.entries.push(entry);
    if (entry.startsWith(' ') || entry.length > MAX_ENTRY_LENGTH || mayHoldSecret(entry)) return;
    this.ifPossible(() => {
      mkdirSync(dirname(this.file), { recursive: true, mode: 0o700 });
      appendFileSync(this.file, lineOf(entry), { mode: 0o600 });
    });
  }

  /** The index of the nearest entry from `from` on that holds `text` and is not `unlike`. */
  find(text: string, from: number, direction: -1 | 1, unlike?: string): number | undefined {
    for (let at = from; at >= 0 && at < this.entries.length; at += direction) {
      if (this.entries[at] !== unlike && this.entries[at]?.includes(text)) return at;
    }
    return undefined;
  }

  /** A history file that cannot be used is no reason to refuse a shell. */
  private ifPossible(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof Error && 'syscall' in error)) throw error;
    }
  }
}
