// The progress bar of a long-running command.
import type { Progress } from '../../../services/transfer/intake/options.ts';
import type { World } from '../world.ts';

const BAR_CELLS = 24;
const REDRAW_MS = 100;

function barOf(fraction: number, room: number): string {
  const cells = Math.max(0, Math.min(BAR_CELLS, room));
  const filled = Math.round(fraction * cells);
  return `${'█'.repeat(filled)}${'░'.repeat(cells - filled)} ${String(Math.floor(fraction * 100)).padStart(3)}%  `;
}

/** Draws progress on a terminal's standard error, and nowhere else. */
export function progressBar(world: World): (progress: Progress) => void {
  let lastDrawn = 0;
  return ({ label, fraction }) => {
    if (!world.stderr.isTerminal || (fraction !== 1 && Date.now() - lastDrawn < REDRAW_MS)) return;
    lastDrawn = Date.now();
    const line =
      (fraction === undefined ? '' : barOf(Math.min(fraction, 1), world.stderr.columns - label.length - 8)) + label;
    world.showStatus(line.slice(0, world.stderr.columns - 1));
  };
}
