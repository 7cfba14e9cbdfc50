const NARROWEST = 20;

/** HBase's two columns. A pipe gets no padding; on a terminal the first is a quarter of the width, and both wrap. */
export class TwoColumns {
  private readonly isPlain: boolean;
  private readonly left: number;
  private readonly right: number;

  constructor(width: number) {
    this.isPlain = !Number.isFinite(width) || width < NARROWEST;
    this.left = Math.floor(width / 4);
    this.right = width - this.left - 2;
  }

  heading(left: string, right: string): string {
    return `${this.isPlain ? `${left} ` : left.padEnd(this.left + 1)} ${right}`;
  }

  lines(left: string, right: string): string[] {
    if (this.isPlain) return [` ${left} ${right}`];
    const count = Math.max(Math.ceil(left.length / this.left), Math.ceil(right.length / this.right));
    const part = (text: string, width: number, line: number): string => text.slice(line * width, (line + 1) * width);
    return Array.from(
      { length: count },
      (_, line) => ` ${part(left, this.left, line).padEnd(this.left)} ${part(right, this.right, line)}`,
    );
  }
}
