import { CLEAR_SCREEN } from '../../cli/world.ts';
import { fitLine, lastColour, type Size } from './layout.ts';

const RESET = '\x1b[0m';

/** Holds a command's output, and lets it through a screen at a time. */
export class Pager {
  private pending = '';
  private errors: string[] = [];
  /** Rows that may be shown before the next pause. */
  private allowance = 0;

  get isEmpty(): boolean {
    return this.pending === '';
  }

  /** Whether there is more to show, and the user must ask for it. */
  get isPaused(): boolean {
    return this.allowance <= 0 && !this.isEmpty;
  }

  get backlog(): number {
    return this.pending.length;
  }

  add(text: string, isError: boolean): void {
    this.pending += text;
    if (isError) this.errors.push(text);
  }

  allow(rows: number): void {
    this.allowance = rows;
  }

  /** Drops what has not been shown, and returns the errors in it, which nobody may miss. */
  discard(): string {
    const unseen = this.errors.filter((text) => this.pending.includes(text));
    this.pending = '';
    this.errors = [];
    return unseen.join('');
  }

  /** Takes what may be shown now. It always ends a line, since the prompt is drawn below it. */
  take({ columns }: Size): string {
    const { pending } = this;
    let shown = '';
    let at = 0;
    let colour = '';
    while (at < pending.length && this.allowance > 0) {
      const found = pending.indexOf('\n', at);
      const line = pending.slice(at, found < 0 ? undefined : found);
      const isLimited = Number.isFinite(this.allowance);
      const { length, rows } = isLimited ? fitLine(line, columns, this.allowance) : { length: line.length, rows: 1 };
      this.allowance -= rows;
      if (length === line.length) {
        shown += line === CLEAR_SCREEN ? line : `${line}\n`;
        at += length + 1;
        continue;
      }
      colour = lastColour(line.slice(0, length));
      shown += `${line.slice(0, length)}${colour && RESET}\n`;
      at += length;
      this.allowance = 0;
    }
    this.pending = colour + pending.slice(at);
    return shown;
  }
}
