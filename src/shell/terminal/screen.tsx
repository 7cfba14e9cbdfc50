import { type Instance, render } from 'ink';
import type { ReactElement } from 'react';
import type { Size } from './layout.ts';
import { type Frame, View } from './view.tsx';

const ERASE_SCREEN = '\x1b[H\x1b[J';
const CLEARS_SCREEN = '\x1b[2J';
const REMEMBERED_LENGTH = 1 << 16;

/** The terminal: output that scrolls, and below it a frame that Ink keeps up to date. */
export class Screen {
  private ink: Instance | undefined;
  private frame: Frame = { kind: 'nothing' };
  private writeAbove: (text: string) => void = () => {};
  /** The end of the output, to draw again after a resize. */
  private recent = '';

  constructor(private readonly output: NodeJS.WriteStream) {}

  get size(): Size {
    return { columns: this.output.columns || 80, rows: this.output.rows || 24 };
  }

  start(): void {
    this.output.on('resize', this.redraw);
    this.ink = render(this.element(), { stdout: this.output, exitOnCtrlC: false, patchConsole: false, maxFps: 120 });
    this.output.on('resize', this.repaint);
  }

  /** Leaves the terminal as it was, with the cursor below the output. */
  stop(): void {
    this.draw({ kind: 'nothing' });
    this.output.off('resize', this.redraw).off('resize', this.repaint);
    this.ink?.clear();
    this.ink?.unmount();
    this.ink = undefined;
  }

  draw(frame: Frame): void {
    this.frame = frame;
    this.redraw();
  }

  print(text: string): void {
    if (text === '') return;
    const cleared = text.lastIndexOf(CLEARS_SCREEN);
    const recent = cleared < 0 ? this.recent + text : text.slice(cleared + CLEARS_SCREEN.length);
    this.recent =
      recent.length > 2 * REMEMBERED_LENGTH
        ? recent.slice(recent.indexOf('\n', recent.length - REMEMBERED_LENGTH) + 1)
        : recent;
    this.writeAbove(text);
  }

  private element(): ReactElement {
    const keep = (write: (text: string) => void): void => {
      this.writeAbove = write;
    };
    return <View frame={this.frame} size={this.size} onWriter={keep} />;
  }

  private readonly redraw = (): void => this.ink?.rerender(this.element());

  /** Terminals rewrap old lines each in their own way, so after a resize nothing on the screen can be trusted. */
  private readonly repaint = (): void => {
    this.writeAbove(ERASE_SCREEN + this.recent.split('\n').slice(-this.size.rows).join('\n'));
  };
}
