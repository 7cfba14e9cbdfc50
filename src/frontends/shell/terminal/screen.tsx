import { Writable } from 'node:stream';
import { type Instance, render } from 'ink';
import type { ReactElement } from 'react';
import { fitLine, type Size } from './layout.ts';
import { type Frame, type Layout, layOut, View } from './view.tsx';

const ERASE_BELOW = '\x1b[J';
const SHOW_CURSOR = '\x1b[?25h';
/** Ink draws a frame that fills the screen by wiping the scrollback. */
const FEWEST_ROWS = 3;

/** The rows that stand above the cursor in a frame, once the terminal has rewrapped it to `columns`. */
function rowsAboveCursor(layout: Layout, columns: number): number {
  const heightOf = (line: string): number => fitLine(line, columns, Number.POSITIVE_INFINITY).rows;
  if (layout.kind !== 'input') return layout.kind === 'nothing' ? 1 : heightOf(layout.text);
  const { rows, cursor } = layout.input;
  const lines = rows.slice(0, cursor.y).map((spans) =>
    spans
      .map(({ text }) => text)
      .join('')
      .trimEnd(),
  );
  return lines.reduce((sum, line) => sum + heightOf(line), Math.floor(cursor.x / columns));
}

/** The terminal: output that scrolls, and below it a frame that Ink keeps up to date. */
export class Screen {
  private ink: { readonly instance: Instance; readonly size: Size; mute(): void } | undefined;
  private frame: Frame = { kind: 'nothing' };
  private layout: Layout = { kind: 'nothing' };
  private writeAbove: (text: string) => void = () => {};

  constructor(private readonly output: NodeJS.WriteStream) {}

  get size(): Size {
    return { columns: this.output.columns || 80, rows: Math.max(FEWEST_ROWS, this.output.rows || 24) };
  }

  start(): void {
    // Fills and so leaves a line that another program did not end, and stays on one that is empty.
    this.output.write(`${' '.repeat(this.size.columns)}\r${ERASE_BELOW}`);
    this.output.on('resize', this.resized);
    this.mount();
  }

  /** Leaves the terminal as it was, with the cursor below the output. */
  stop(): void {
    this.output.off('resize', this.resized);
    this.ink?.instance.clear();
    this.unmount();
    this.output.write(SHOW_CURSOR);
  }

  draw(frame: Frame): void {
    this.frame = frame;
    this.ink?.instance.rerender(this.element(this.ink.size));
  }

  print(text: string): void {
    if (text !== '') this.writeAbove(text);
  }

  private element(size: Size): ReactElement {
    const keep = (write: (text: string) => void): void => {
      this.writeAbove = write;
    };
    this.layout = layOut(this.frame, size);
    return <View layout={this.layout} onWriter={keep} />;
  }

  /** Ink gets a terminal that never changes its size, since its own handling of a resize leaves rows behind. */
  private mount(): void {
    const { output, size } = this;
    let isMuted = false;
    const stream = new Writable({
      write(chunk: Buffer, _, done) {
        if (!isMuted) output.write(chunk);
        done();
      },
    });
    const stdout = Object.assign(stream, { ...size, isTTY: true }) as NodeJS.WriteStream;
    const instance = render(this.element(size), { stdout, exitOnCtrlC: false, patchConsole: false, maxFps: 1000 });
    const mute = (): void => {
      isMuted = true;
    };
    this.ink = { instance, size, mute };
  }

  private unmount(): void {
    this.ink?.mute();
    this.ink?.instance.unmount();
    this.ink = undefined;
  }

  private readonly resized = (): void => {
    const rows = rowsAboveCursor(this.layout, this.size.columns);
    this.unmount();
    this.output.write(`\r${rows > 0 ? `\x1b[${rows}A` : ''}${ERASE_BELOW}`);
    this.mount();
  };
}
