import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const PROGRAM = fileURLToPath(new URL('../../maprlite', import.meta.url));
const REPORTS_MEMORY = `data:text/javascript,import { writeSync } from 'node:fs'; import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, String(process.resourceUsage().maxRSS)));`;

/** A folder that goes when the benchmark ends, however it does. */
export function scratchFolder(beforeRemoval = () => {}) {
  const folder = mkdtempSync(join(tmpdir(), 'maprlite-bench-'));
  process.on('exit', () => {
    beforeRemoval();
    rmSync(folder, { recursive: true, force: true });
  });
  return folder;
}

for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

// Extra certificates would be read at every start, by the baseline too, and flatter the ratio to it.
delete process.env.NODE_EXTRA_CA_CERTS;

/** A command is the program and its arguments. */
export const maprlite = (...words) => [process.execPath, PROGRAM, ...words];
export const BARE_NODE = [process.execPath, '-e', '0'];

export function run([program, ...words], options = {}) {
  const result = spawnSync(program, words, { stdio: ['ignore', 'ignore', 'inherit'], ...options });
  if (result.status !== 0) throw new Error(`failed: ${[program, ...words].join(' ')}`, { cause: result.error });
  return result;
}

export function secondsOf(command) {
  const started = performance.now();
  run(command);
  return (performance.now() - started) / 1000;
}

/** A run of its own, since reporting the figure would slow a timed one. */
export function peakMegabytes([node, ...words]) {
  const { output } = run([node, '--import', REPORTS_MEMORY, ...words], {
    stdio: ['ignore', 'ignore', 'inherit', 'pipe'],
  });
  return Math.ceil(Number(output[3]) / 1024);
}

/** The median seconds of each side. The sides take turns, so that a change in the machine's load meets them all. */
export function medians(runs, sides) {
  const rounds = Array.from({ length: runs }, () =>
    sides.map(({ command, before }) => {
      before?.();
      return secondsOf(command);
    }),
  );
  return sides.map((_, at) => rounds.map((round) => round[at]).sort((a, b) => a - b)[runs >> 1]);
}

export async function* linesOf([program, ...words]) {
  const child = spawn(program, words, { stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(child, 'close');
  yield* createInterface({ input: child.stdout });
  if ((await ended)[0] !== 0) throw new Error(`failed: ${[program, ...words].join(' ')}`);
}

export const inSeconds = (seconds) => `${seconds.toPrecision(3)} s`;

export function printHeading(...names) {
  console.log(`\n| ${names.join(' | ')} |\n|${' --- |'.repeat(names.length)}`);
}

export function printRow(...cells) {
  console.log(`| ${cells.join(' | ')} |`);
}
