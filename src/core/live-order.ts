import { compareText } from '../base/text.ts';
import type { LiveFrame } from './output.ts';

/** The largest figures first, and names in their order. */
export function inLiveOrder({ lines }: LiveFrame, column: string): LiveFrame['lines'] {
  return lines.toSorted(({ row: a }, { row: b }) => {
    const [left, right] = [a[column], b[column]];
    return typeof left === 'number' && typeof right === 'number'
      ? right - left
      : compareText(String(left), String(right));
  });
}
