import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const PROGRAM = fileURLToPath(new URL('../../maprlite', import.meta.url));
const REPORT_USAGE = fileURLToPath(new URL('report-usage.cjs', import.meta.url));

/** A folder that goes when the benchmark ends, however it does. */
export function scratchFolder(beforeRemoval = () => {}) {
  // MongoDB's tools put the path of a socket into lower case, and mkdtemp would use capitals.
  const folder = join(tmpdir(), `maprlite-bench-${randomBytes(6).toString('hex')}`);
  mkdirSync(folder, { mode: 0o700 });
  process.on('exit', () => {
    beforeRemoval();
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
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
  const result = spawnSync(program, words, { stdio: ['ignore', 'ignore', 'pipe'], ...options });
  if (result.status === 0) return result;
  throw new Error(`failed: ${[program, ...words].join(' ')}\n${result.stderr ?? ''}`, { cause: result.error });
}

export const outputOf = (command, options) =>
  String(run(command, { stdio: ['ignore', 'pipe', 'pipe'], ...options }).stdout);

export function secondsOf(command) {
  const started = performance.now();
  run(command);
  return (performance.now() - started) / 1000;
}

/** The seconds of one run, and for a Node program its `cpu` seconds and its peak `megabytes` too. */
export function usageOf([program, ...words], stdout = 'ignore') {
  const preload = program === process.execPath ? ['--require', REPORT_USAGE] : [];
  const started = performance.now();
  const { output } = run([program, ...preload, ...words], { stdio: ['ignore', stdout, 'pipe', 'pipe'] });
  return { seconds: (performance.now() - started) / 1000, ...JSON.parse(String(output[3]) || '{}') };
}

export const peakMegabytes = (command) => usageOf(command).megabytes;

export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The median seconds of each side. The sides take turns, so that a change in the machine's load meets them all. */
export function medians(runs, sides) {
  const rounds = Array.from({ length: runs }, () =>
    sides.map(({ command, before }) => {
      before?.();
      return secondsOf(command);
    }),
  );
  return sides.map((_, at) => median(rounds.map((round) => round[at])));
}

export async function* linesOf([program, ...words]) {
  const child = spawn(program, words, { stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(child, 'close');
  yield* createInterface({ input: child.stdout });
  if ((await ended)[0] !== 0) throw new Error(`failed: ${[program, ...words].join(' ')}`);
}

export const inSeconds = (seconds) => `${seconds.toPrecision(3)} s`;

export const counted = (count) => count.toLocaleString('en');
export const asRatio = (ratio) => `${ratio.toFixed(2)}x`;

export function printHeading(...names) {
  console.log(`\n| ${names.join(' | ')} |\n|${' --- |'.repeat(names.length)}`);
}

export function printRow(...cells) {
  console.log(`| ${cells.join(' | ')} |`);
}
