import type { Reply } from '../protocol.ts';
import type { Engine } from './engine.ts';
import type { Key } from './keys.ts';
import { Pager } from './pager.ts';
import type { Screen } from './screen.tsx';
import type { Frame } from './view.tsx';

/** A quick command shows no status line at all. */
const QUIET_MS = 300;
const MORE = '-- more --  Space: a page  Enter: a line  a: all  q: stop';
/** Rows that a page leaves for the line above it, the pager's own, and the cursor's. */
const PAGE_MARGIN = 3;

/** The output of one command on its way to the screen: paged, cancelled or cut short. */
export class RunningCommand {
  interrupts = 0;
  private readonly pager = new Pager();
  private readonly started = Date.now();
  private status: string | undefined;
  private dropsOutput = false;
  private showsAll = false;

  constructor(
    private readonly engine: Engine,
    private readonly screen: Screen,
  ) {
    this.allowPage();
  }

  get isPaused(): boolean {
    return this.pager.isPaused;
  }

  get frame(): Frame {
    if (this.isPaused) return { kind: 'paused', text: MORE };
    if (this.interrupts > 1) return { kind: 'busy', text: 'still cancelling; one more Ctrl-C leaves the shell' };
    if (this.interrupts > 0) return { kind: 'busy', text: 'cancelling' };
    const elapsed = Date.now() - this.started;
    if (this.status === undefined && elapsed < QUIET_MS) return { kind: 'nothing' };
    return { kind: 'busy', text: `${this.status ?? 'running'}  ${(elapsed / 1000).toFixed(1)} s  Ctrl-C cancels` };
  }

  receive(reply: Extract<Reply, { kind: 'output' | 'status' }>): void {
    if (reply.kind === 'status') this.status = reply.text;
    else if (reply.isError && this.dropsOutput) this.screen.print(reply.text);
    else if (!this.dropsOutput) {
      this.pager.add(reply.text, reply.isError);
      return;
    }
    if (reply.kind === 'output') this.engine.acknowledge(reply.text.length);
  }

  /** Prints what the pager lets through, and returns whether that was everything so far. */
  flush(): boolean {
    this.changePager(() => this.screen.print(this.pager.take(this.screen.size)));
    return this.pager.isEmpty;
  }

  interrupt(): void {
    this.interrupts++;
    this.engine.cancel();
    this.stopOutput();
  }

  /** Returns whether the pager used the key. Other text is the start of the next command, and ends the paging. */
  pressInPager({ name, text }: Key): boolean {
    const stops = text === 'q' || name === 'escape' || name === 'C-d';
    if (this.dropsOutput || !(this.isPaused || (this.showsAll && stops))) return false;
    if (text === ' ' || name === 'pagedown') this.allowPage();
    else if (name === 'return' || name === 'down') this.pager.allow(1);
    else if (text === 'a') {
      this.showsAll = true;
      this.pager.allow(Number.POSITIVE_INFINITY);
    } else if (stops || text !== undefined) {
      this.stopOutput();
      return stops;
    }
    return true;
  }

  private allowPage(): void {
    this.pager.allow(Math.max(1, this.screen.size.rows - PAGE_MARGIN));
  }

  private stopOutput(): void {
    this.dropsOutput = true;
    this.engine.stopReading();
    this.changePager(() => this.screen.print(this.pager.discard()));
  }

  private changePager(change: () => void): void {
    const before = this.pager.backlog;
    change();
    this.engine.acknowledge(before - this.pager.backlog);
  }
}
