// Times file commands as whole processes. Usage: node bin/dev/bench/files.mjs [megabytes] [small files]
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { appendFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const [megabytes = 1024, fileCount = 100_000] = process.argv.slice(2).map(Number);
const RUNS = 3;
const program = fileURLToPath(new URL('../../maprlite', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'maprlite-bench-'));
const at = (name) => join(folder, name);

function timed(command, args) {
  const env = { ...process.env, MAPRLITE_HOME: at('home'), NODE_EXTRA_CA_CERTS: '' };
  const started = performance.now();
  const { status, output } = spawnSync(command, args, { env, stdio: ['ignore', 'ignore', 'inherit', 'pipe'] });
  if (status !== 0) throw new Error(`failed: ${args.join(' ')}`);
  return { seconds: (performance.now() - started) / 1000, peak: Number(output[3]) / 1024 };
}

const maprlite = (...args) => timed(process.execPath, ['-r', at('memory.cjs'), program, ...args]);
const sync = () => timed('sync', ['-f', folder]).seconds;
const median = (results) => results.map(({ seconds }) => seconds).sort((a, b) => a - b)[results.length >> 1];
const peakOf = (results) => `${Math.ceil(Math.max(...results.map(({ peak }) => peak)))} MB`;

/** Each step's time includes the sync after it. */
function largeFile(content, megabyteOf) {
  for (let done = 0; done < megabytes; done++) appendFileSync(at('large'), megabyteOf(done));
  const steps = {
    cp: () => timed('cp', [at('large'), at('copy')]),
    '-put': () => maprlite('fs', '-put', at('large'), '/tmp/large'),
    '-get': () => maprlite('fs', '-get', '/tmp/large', at('copy')),
  };
  const results = { cp: [], '-put': [], '-get': [] };
  for (let run = 0; run < RUNS; run++) {
    for (const [name, step] of Object.entries(steps)) {
      sync();
      const { seconds, peak } = step();
      results[name].push({ seconds: seconds + sync(), peak });
      rmSync(at('copy'), { force: true });
    }
    rmSync(at('home'), { recursive: true });
  }
  rmSync(at('large'));
  for (const name of ['-put', '-get']) {
    const [own, plain] = [median(results[name]), median(results.cp)];
    const times = `${own.toPrecision(3)} s | ${plain.toPrecision(3)} s | ${(own / plain).toFixed(1)}x`;
    console.log(`| \`${name}\`, ${content} | ${times} | ${peakOf(results[name])} |`);
  }
}

function logMegabyte(number) {
  const lines = [...randomBytes(20_000)].map(
    (byte, line) =>
      `2024-07-25 13:35:${line % 60} INFO request ${number * 20_000 + line} took ${byte} ms on worker-${byte % 7}\n`,
  );
  return Buffer.from(lines.join('')).subarray(0, 2 ** 20);
}

/** Half of the files lie in the top directory, which is what -lsf lists, and the rest in directories of 100. */
function smallFiles(count) {
  for (let number = 0; number < count; number++) {
    const directory = number % 2 ? at('tree') : at(`tree/d${Math.floor(number / 200)}`);
    if (number % 200 === 0) mkdirSync(directory, { recursive: true });
    writeFileSync(join(directory, `part-${number}`), `record ${number}\n`.repeat(20));
  }
  const results = {
    '-put': maprlite('fs', '-put', at('tree'), '/tmp/tree'),
    ...Object.fromEntries(['-lsf', '-lsr', '-rmr'].map((option) => [option, maprlite('mfs', option, '/tmp/tree')])),
  };
  rmSync(at('tree'), { recursive: true });
  return results;
}

try {
  writeFileSync(
    at('memory.cjs'),
    "process.on('exit', () => require('fs').writeSync(3, String(process.resourceUsage().maxRSS)));",
  );
  console.log(`| a file of ${megabytes} MB | with \`sync\` | \`cp\` and \`sync\` | ratio | peak memory |`);
  console.log('| --- | --- | --- | --- | --- |');
  largeFile('random bytes', () => randomBytes(2 ** 20));
  largeFile('log lines', logMegabyte);

  const counts = [fileCount / 4, fileCount / 2, fileCount].map(Math.round);
  maprlite('fs', '-ls', '/');
  const columns = counts.map(smallFiles);
  console.log(`\n| small files | ${counts.join(' | ')} | peak memory |\n| --- | --- | --- | --- | --- |`);
  for (const name of Object.keys(columns[0])) {
    const results = columns.map((column) => column[name]);
    console.log(
      `| \`${name}\` | ${results.map(({ seconds }) => `${seconds.toPrecision(3)} s`).join(' | ')} | ${peakOf(results)} |`,
    );
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
